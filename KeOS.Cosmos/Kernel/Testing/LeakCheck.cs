using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Testing;

/// <summary>Tells whether more frames are in use than when it was made. Caches do not count: it empties them.</summary>
internal sealed class LeakCheck
{
    private readonly int _inUse;
    private readonly int[] _sites;

    public LeakCheck()
    {
        _inUse = SettledCount();
        _sites = FrameSites.Snapshot();
    }

    /// <summary>Describes the leak, or gives null. Threads that are still ending get until the deadline.</summary>
    public string? Find(Deadline deadline)
    {
        int leaked;
        while ((leaked = SettledCount() - _inUse) > 0 && !deadline.HasPassed)
            ThreadBase.SleepUntil(Deadline.AfterMilliseconds(5));
        if (leaked <= 0)
            return null;

        IEnumerable<string> sites = FrameSites.GrownSince(_sites).Select(grown => $"\n{grown.Count} from {grown.Site}");
        return $"leaked {leaked} {(leaked == 1 ? "frame" : "frames")}"
            + (Checks.Enabled ? string.Concat(sites) : "; a Checked build names the line that allocated each");
    }

    private static int SettledCount()
    {
        Worker.Drain();
        MountTable.DropCaches();
        while (Frames.Reclaim(Frames.TotalCount) > 0)
            Worker.Drain();
        return Frames.InUseCount;
    }
}
