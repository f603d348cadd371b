namespace KeOS.Cosmos.Memory;

/// <summary>
/// In checked builds, counts the live frames that each source line allocated, so that a leak has a name.
/// </summary>
internal static class FrameSites
{
    private static SiteTable s_sites = null!;
    private static int[] s_live = null!;

    public static void Start()
    {
        s_sites = new SiteTable(Checks.Enabled ? 256 : 0);
        s_live = new int[s_sites.Capacity];
    }

    public static int Allocated(SourceSite site)
    {
        int number = s_sites.NumberOf(site);
        Interlocked.Increment(ref s_live[number]);
        return number;
    }

    public static void Freed(int number) => Interlocked.Decrement(ref s_live[number]);

    public static int[] Snapshot() => [.. s_live];

    /// <summary>The lines that hold more frames than at the snapshot. Empty in release builds.</summary>
    public static IEnumerable<(SourceSite Site, int Count)> GrownSince(int[] snapshot) =>
        snapshot.Select((before, number) => (Site: s_sites[number], Count: s_live[number] - before))
            .Where(growth => growth.Count > 0);
}
