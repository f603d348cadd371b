namespace KeOS.Cosmos.Core;

/// <summary>Something that can be in one <see cref="RangeTree{T}"/>. Only the tree changes these fields.</summary>
/// <typeparam name="T">The class that derives from this.</typeparam>
internal abstract class RangeNode<T> where T : RangeNode<T>
{
    public long First;
    public long Last;
    public bool IsInTree;

    /// <summary>The greatest <see cref="Last"/> of this node and all below it.</summary>
    public long Reach;

    public uint Priority;
    public T? Parent;
    public T? Left;
    public T? Right;
}
