namespace KeOS.Cosmos.Core;

/// <summary>
/// Tells what a thread holds and waits for. The thread runs on meanwhile, so any field may be half changed.
/// </summary>
internal static class LockReport
{
    public static List<string> Describe(ThreadBase thread)
    {
        List<string> lines = [];
        foreach ((LockBase? held, SourceSite site) in thread.HeldLocks?.Entries.ToArray() ?? [])
        {
            if (held is not null)
                lines.Add(
                    $"{thread} {(held.Owner is null && held is RawRwLock ? "reads" : "holds")} {held} since {site}");
        }

        if (thread.AwaitedLock is ({ } awaited, SourceSite asked))
            lines.Add($"{thread} waits at {asked} for {awaited}{HolderOf(awaited)}");
        return lines;
    }

    private static string HolderOf(LockBase awaited) =>
        awaited.Owner is { } owner ? $", held by {owner} since {awaited.OwnerSite}"
        : awaited is RawRwLock { ReaderCount: > 0 and var readers } ? $", held by {readers} for reading"
        : "";
}
