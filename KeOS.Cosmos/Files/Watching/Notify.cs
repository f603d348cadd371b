using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Files;

/// <summary>Tells watches what has happened, in the order of <c>inotify(7)</c>.</summary>
internal static class Notify
{
    private static int s_lastCookie;

    /// <summary>Tells the watches of a node, and those of the directory through which it was last reached.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Used(Vnode node, NodeEvents events)
    {
        if (node.FileSystem.Watches is not null)
            TellBoth(node, events);
    }

    /// <summary>Passes on the outcome of a change of size or of room.</summary>
    public static Result IfModified(Vnode node, Result outcome)
    {
        if (outcome.IsOk)
            Used(node, NodeEvents.Modified);
        return outcome;
    }

    public static void Closed(File file) =>
        Used(file.Vnode, file.CanWrite ? NodeEvents.ClosedAfterWriting : NodeEvents.ClosedAfterReading);

    public static void Created(Vnode directory, ReadOnlySpan<byte> name, Vnode node) =>
        Tell(directory, NodeEvents.Created | KindOf(node), name);

    public static void Linked(Vnode directory, ReadOnlySpan<byte> name, Vnode node)
    {
        Tell(node, NodeEvents.AttributesChanged);
        Created(directory, name, node);
    }

    public static void Removed(Vnode directory, ReadOnlySpan<byte> name, Vnode node)
    {
        if (!node.IsDirectory)
            Tell(node, NodeEvents.AttributesChanged);
        EndIfNameless(node);
        Tell(directory, NodeEvents.Deleted | KindOf(node), name);
    }

    public static void Moved(in RenameSide from, in RenameSide to, bool exchange)
    {
        if (from.Directory.FileSystem.Watches is null)
            return;
        TellMove(from, to, exchange ? null : to.Node);
        if (exchange)
            TellMove(to, from, replaced: null);
    }

    /// <summary>A watch is no reason to refuse an unmount. If that fails anyway, the watch goes on.</summary>
    public static void BeforeUnmount(FileSystem fileSystem)
    {
        List<Vnode> pinned = [];
        using (NodeWatches.Lock.Lock())
        {
            foreach (NodeWatch watch in fileSystem.Watches?.ToList() ?? [])
                watch.Unpin(pinned);
        }

        pinned.ForEach(node => node.Release());
    }

    public static void Unmounted(FileSystem fileSystem)
    {
        using RawMutexGuard guard = NodeWatches.Lock.Lock();
        foreach (NodeWatch watch in fileSystem.Watches?.ToList() ?? [])
        {
            watch.Owner.Queue(watch.Id, NodeEvents.Unmounted);
            watch.Owner.End(watch);
        }
    }

    private static NodeEvents KindOf(Vnode node) => node.IsDirectory ? NodeEvents.OfDirectory : NodeEvents.None;

    private static void TellBoth(Vnode node, NodeEvents events)
    {
        NameLink? link = node.Link;
        events |= KindOf(node);
        if (link is not null)
            Tell(link.Directory, events, link.Name, isUnlinked: link.IsRemoved);
        Tell(node, events);
    }

    private static void TellMove(in RenameSide from, in RenameSide to, Vnode? replaced)
    {
        Vnode node = from.Node!;
        int cookie = Interlocked.Increment(ref s_lastCookie);
        Tell(from.Directory, NodeEvents.MovedFrom | KindOf(node), from.Name, cookie);
        Tell(to.Directory, NodeEvents.MovedTo | KindOf(node), to.Name, cookie);
        if (replaced is not null)
            Tell(replaced, NodeEvents.AttributesChanged | KindOf(replaced));
        Tell(node, NodeEvents.MovedItself);
        if (replaced is not null)
            EndIfNameless(replaced);
    }

    private static void EndIfNameless(Vnode node)
    {
        if (node.FileSystem.Watches is null || (!node.IsDirectory && node.GetAttributes().LinkCount > 0))
            return;
        Tell(node, NodeEvents.DeletedItself, isLast: true);
    }

    private static void Tell(
        Vnode watched,
        NodeEvents events,
        ReadOnlySpan<byte> name = default,
        int cookie = 0,
        bool isUnlinked = false,
        bool isLast = false)
    {
        if (watched.FileSystem.Watches is null)
            return;
        List<Vnode>? pinned = null;
        using (NodeWatches.Lock.Lock())
        {
            foreach (NodeWatch watch in watched.FileSystem.Watches?.On(watched.Number) ?? [])
            {
                bool isWanted = (watch.Wanted & events & NodeEvents.All) != 0
                    && !(isUnlinked && (watch.Wanted & NodeEvents.SkipUnlinked) != 0);
                if (isWanted)
                    watch.Owner.Queue(watch.Id, events, name, cookie);
                if (!isLast && !(isWanted && (watch.Wanted & NodeEvents.OneShot) != 0))
                    continue;
                watch.Owner.End(watch);
                watch.Unpin(pinned ??= []);
            }
        }

        pinned?.ForEach(node => node.Release());
    }
}
