namespace KeOS.Cosmos.Core;

/// <summary>
/// Finds deadlocks before they happen, in checked builds. Locks made on one source line form a class. Waiting for a
/// lock of class B while holding one of class A adds the edge A to B, and the first edge that would close a cycle
/// panics. Nesting within one class, such as a directory and its child, is the caller's to order.
/// </summary>
internal static class LockOrder
{
    private const int MaxClasses = 256;
    private const int MaxEdges = 2048;

    private static SiteTable? s_classes;
    private static bool[] s_hasEdge = null!;
    private static Edge[] s_edges = null!;
    private static int s_edgeCount;
    private static SpinWord s_lock;

    /// <summary>Allocates the tables; checks begin with this call.</summary>
    public static void Start()
    {
        if (!Checks.Enabled)
            return;
        s_hasEdge = new bool[MaxClasses * MaxClasses];
        s_edges = new Edge[MaxEdges];
        s_classes = new SiteTable(MaxClasses);
    }

    public static void Check(ThreadBase current, LockBase wanted, SourceSite site)
    {
        if (s_classes is null || current.IsPanicking)
            return;

        foreach ((LockBase held, SourceSite heldSite) in current.HeldLocks!.Entries)
        {
            // A handler does not depend on the sleeping locks of the thread that it interrupted.
            if (current.InterruptDepth > 0 && held is not RawSpinLock)
                continue;

            var edge = new Edge(ClassOf(held), ClassOf(wanted), heldSite, site);
            if (edge.From == edge.To || s_hasEdge[edge.Key] || TryAdd(current, edge, out Edge opposite))
                continue;

            Panic.Now($"Lock order inversion: {wanted} is taken at {site} while {held} is held from {heldSite}, " +
                $"but the opposite order was seen at {opposite.TakenAt}, with a lock held from {opposite.HeldFrom}.");
        }
    }

    private static int ClassOf(LockBase target)
    {
        if (target.OrderClass == 0)
            target.OrderClass = s_classes!.NumberOf(target.CreatedAt) + 1;
        return target.OrderClass - 1;
    }

    private static bool TryAdd(ThreadBase current, Edge edge, out Edge opposite)
    {
        s_lock.Enter(current);
        bool closesCycle = FindPath(edge.To, edge.From, stackalloc bool[MaxClasses], out opposite);
        if (!closesCycle && !s_hasEdge[edge.Key] && s_edgeCount < MaxEdges)
        {
            s_edges[s_edgeCount++] = edge;
            s_hasEdge[edge.Key] = true;
        }

        s_lock.Exit(current);
        return !closesCycle;
    }

    private static bool FindPath(int from, int to, Span<bool> visited, out Edge lastStep)
    {
        visited[from] = true;
        foreach (Edge edge in s_edges.AsSpan(0, s_edgeCount))
        {
            lastStep = edge;
            if (edge.From == from
                && !visited[edge.To]
                && (edge.To == to || FindPath(edge.To, to, visited, out lastStep)))
                return true;
        }

        lastStep = default;
        return false;
    }

    private readonly record struct Edge(int From, int To, SourceSite HeldFrom, SourceSite TakenAt)
    {
        public int Key => (From * MaxClasses) + To;
    }
}
