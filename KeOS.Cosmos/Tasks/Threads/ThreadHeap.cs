using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Threads by a key, least first, without allocating. It is a pairing heap: a tree in which no child has a smaller key
/// than its parent. Adding takes constant time, and removing takes logarithmic time on average.
/// </summary>
internal struct ThreadHeap
{
    /// <summary>The thread with the least key. Without the owner's lock, it is a hint.</summary>
    public KernelThread? First { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(KernelThread thread, long key)
    {
        thread.Heap.Key = key;
        First = First is null ? thread : Join(First, thread);
    }

    /// <summary>The heap must not be empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public KernelThread RemoveFirst()
    {
        KernelThread first = First!;
        First = first.Heap.FirstChild is null ? null : JoinChildren(first);
        return first;
    }

    public void Remove(KernelThread thread)
    {
        if (thread == First)
        {
            RemoveFirst();
            return;
        }

        Detach(thread);
        if (JoinChildren(thread) is { } orphans)
            First = Join(First!, orphans);
    }

    /// <summary>Makes one tree of two: the root with the greater key becomes the other's first child.</summary>
    private static KernelThread Join(KernelThread one, KernelThread other)
    {
        (KernelThread parent, KernelThread child) = other.Heap.Key < one.Heap.Key ? (other, one) : (one, other);
        child.Heap.Previous = parent;
        child.Heap.NextSibling = parent.Heap.FirstChild;
        parent.Heap.FirstChild?.Heap.Previous = child;
        parent.Heap.FirstChild = child;
        return parent;
    }

    /// <summary>
    /// Joins the children in pairs, and then the pairs from last to first, which keeps trees shallow.
    /// </summary>
    private static KernelThread? JoinChildren(KernelThread parent)
    {
        KernelThread? pairs = null;
        while (parent.Heap.FirstChild is { } pair)
        {
            Detach(pair);
            if (parent.Heap.FirstChild is { } second)
            {
                Detach(second);
                pair = Join(pair, second);
            }

            pair.Heap.NextSibling = pairs;
            pairs = pair;
        }

        KernelThread? root = null;
        while (pairs is { } pair)
        {
            pairs = pair.Heap.NextSibling;
            pair.Heap.NextSibling = null;
            root = root is null ? pair : Join(root, pair);
        }

        return root;
    }

    /// <summary>Cuts a thread, with all below it, from its parent.</summary>
    private static void Detach(KernelThread thread)
    {
        (KernelThread previous, KernelThread? next) = (thread.Heap.Previous!, thread.Heap.NextSibling);
        if (previous.Heap.FirstChild == thread)
            previous.Heap.FirstChild = next;
        else
            previous.Heap.NextSibling = next;
        next?.Heap.Previous = previous;
        thread.Heap.Previous = thread.Heap.NextSibling = null;
    }
}
