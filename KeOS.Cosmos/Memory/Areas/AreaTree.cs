namespace KeOS.Cosmos.Memory;

/// <summary>
/// Disjoint areas in an AVL tree. Each node knows the widest gap below it, so finding room is as logarithmic as
/// finding an area. Only one thread may change it, but <see cref="FirstEndingAfter"/> may run meanwhile.
/// </summary>
internal struct AreaTree
{
    // No balanced tree is this deep; only a search that races with rotations can go on for so long.
    private const int MaxDepth = 64;

    private VmArea? _root;

    /// <summary>
    /// The area that holds the address, or else the next. During a change it may give any area, or none.
    /// </summary>
    public readonly VmArea? FirstEndingAfter(Va address)
    {
        VmArea? best = null;
        VmArea? node = _root;
        for (int depth = 0; node is not null && depth < MaxDepth; depth++)
        {
            if (address >= node.End)
                node = node.Right;
            else if (address >= node.Start)
                return node;
            else
                (best, node) = (node, node.Left);
        }

        return best;
    }

    /// <summary>The highest start of a free range of the given size between two addresses.</summary>
    public readonly Va? FindGap(ulong size, Va floor, Va ceiling) => FindGap(_root, size, floor, ceiling);

    public void Add(VmArea area) => _root = Add(_root, area);

    public void Remove(VmArea area) => _root = Remove(_root!, area);

    /// <summary>Call after an area's ends have moved.</summary>
    public readonly void Refresh(VmArea area) => Refresh(_root!, area);

    private static Va? FindGap(VmArea? node, ulong size, Va floor, Va ceiling)
    {
        if (ceiling <= floor || ceiling - floor < size)
            return null;
        if (node is null || node.Highest <= ceiling - size)
            return ceiling - size;
        if (node.WidestGap < size && node.Lowest < floor + size)
            return null;

        return FindGap(node.Right, size, node.End > floor ? node.End : floor, ceiling)
            ?? FindGap(node.Left, size, floor, node.Start < ceiling ? node.Start : ceiling);
    }

    private static VmArea Add(VmArea? node, VmArea area)
    {
        if (node is null)
            return Summarize(area);
        if (area.Start < node.Start)
            node.Left = Add(node.Left, area);
        else
            node.Right = Add(node.Right, area);
        return Balance(node);
    }

    private static VmArea? Remove(VmArea node, VmArea area)
    {
        if (node != area)
        {
            if (area.Start < node.Start)
                node.Left = Remove(node.Left!, area);
            else
                node.Right = Remove(node.Right!, area);
            return Balance(node);
        }

        if (node.Left is null || node.Right is null)
            return node.Left ?? node.Right;

        VmArea successor = node.Right;
        while (successor.Left is not null)
            successor = successor.Left;
        successor.Right = Remove(node.Right, successor);
        successor.Left = node.Left;
        return Balance(successor);
    }

    private static void Refresh(VmArea node, VmArea area)
    {
        if (node != area)
            Refresh(area.Start < node.Start ? node.Left! : node.Right!, area);
        Summarize(node);
    }

    private static VmArea Balance(VmArea node)
    {
        if (Lean(node) > 1)
        {
            if (Lean(node.Left!) < 0)
                node.Left = RotateLeft(node.Left!);
            return RotateRight(node);
        }

        if (Lean(node) < -1)
        {
            if (Lean(node.Right!) > 0)
                node.Right = RotateRight(node.Right!);
            return RotateLeft(node);
        }

        return Summarize(node);
    }

    private static int Lean(VmArea node) => (node.Left?.Height ?? 0) - (node.Right?.Height ?? 0);

    private static VmArea RotateLeft(VmArea node)
    {
        VmArea top = node.Right!;
        node.Right = top.Left;
        top.Left = Summarize(node);
        return Summarize(top);
    }

    private static VmArea RotateRight(VmArea node)
    {
        VmArea top = node.Left!;
        node.Left = top.Right;
        top.Right = Summarize(node);
        return Summarize(top);
    }

    private static VmArea Summarize(VmArea node)
    {
        (VmArea? left, VmArea? right) = (node.Left, node.Right);
        node.Height = 1 + Math.Max(left?.Height ?? 0, right?.Height ?? 0);
        node.Lowest = left?.Lowest ?? node.Start;
        node.Highest = right?.Highest ?? node.End;
        node.WidestGap = Math.Max(
            left is null ? 0 : Math.Max(left.WidestGap, node.Start - left.Highest),
            right is null ? 0 : Math.Max(right.WidestGap, right.Lowest - node.End));
        return node;
    }
}
