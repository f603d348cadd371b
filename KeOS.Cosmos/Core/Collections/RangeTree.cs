namespace KeOS.Cosmos.Core;

/// <summary>
/// Ranges of numbers, sorted by their starts and then oldest first. Both ends belong to a range, so a plain key is a
/// range of one. Each operation takes logarithmic time and allocates nothing, so interrupt handlers may use it.
/// <para>
/// It is a treap: a search tree in which each node draws a random priority and stays above all with a lower one, which
/// keeps the tree shallow whatever the order of the keys.
/// </para>
/// </summary>
internal struct RangeTree<T> where T : RangeNode<T>
{
    private T? _root;
    private uint _random;

    public readonly bool IsEmpty => _root is null;

    /// <summary>The first in order.</summary>
    public readonly T? Lowest
    {
        get
        {
            T? node = _root;
            while (node?.Left is { } left)
                node = left;
            return node;
        }
    }

    public void Add(T node, long key) => Add(node, key, key);

    public void Add(T node, long first, long last)
    {
        // The constants are those of the generator in Numerical Recipes.
        _random = (_random * 1664525) + 1013904223;
        (node.First, node.Last, node.Reach, node.Priority, node.IsInTree) = (first, last, last, _random, true);

        ref T? place = ref _root;
        T? parent = null;
        while (place is not null)
        {
            parent = place;
            parent.Reach = Math.Max(parent.Reach, last);
            place = ref first < parent.First ? ref parent.Left : ref parent.Right;
        }

        place = node;
        node.Parent = parent;
        while (node.Parent is { } above && above.Priority < node.Priority)
            Raise(node);
    }

    public void Remove(T node)
    {
        while (node is { Left: { } left, Right: { } right })
            Raise(left.Priority > right.Priority ? left : right);
        Replace(node, node.Left ?? node.Right);
        for (T? above = node.Parent; above is not null && above.Reach == node.Last; above = above.Parent)
            UpdateReach(above);
        node.Parent = node.Left = node.Right = null;
        node.IsInTree = false;
    }

    /// <summary>The first node that overlaps a range or, given a node, the next after it that does.</summary>
    public readonly T? Find(long first, long last, T? after = null)
    {
        if (after is null)
            return FindBelow(_root, first, last);
        T? found = FindBelow(after.Right, first, last);
        for (T node = after; found is null && node.Parent is { } above; node = above)
        {
            if (above.Left != node)
                continue;
            if (above.First > last)
                break;
            found = above.Last >= first ? above : FindBelow(above.Right, first, last);
        }

        return found;
    }

    private static T? FindBelow(T? node, long first, long last)
    {
        while (node is not null && node.Reach >= first)
        {
            // If a node on the left reaches the range and yet misses it, it starts too late, and so do all after it.
            if (node.Left is { } left && left.Reach >= first)
                node = left;
            else if (node.First > last)
                return null;
            else if (node.Last >= first)
                return node;
            else
                node = node.Right;
        }

        return null;
    }

    private static void UpdateReach(T node) => node.Reach =
        Math.Max(node.Last, Math.Max(node.Left?.Reach ?? long.MinValue, node.Right?.Reach ?? long.MinValue));

    /// <summary>Rotates a node into its parent's place.</summary>
    private void Raise(T node)
    {
        T parent = node.Parent!;
        bool wasLeft = parent.Left == node;
        Replace(parent, node);
        ref T? inner = ref wasLeft ? ref node.Right : ref node.Left;
        (wasLeft ? ref parent.Left : ref parent.Right) = inner;
        inner?.Parent = parent;
        inner = parent;
        parent.Parent = node;
        node.Reach = parent.Reach;
        UpdateReach(parent);
    }

    private void Replace(T old, T? node)
    {
        T? parent = old.Parent;
        (parent is null ? ref _root : ref parent.Left == old ? ref parent.Left : ref parent.Right) = node;
        node?.Parent = parent;
    }
}
