namespace KeOS.Cosmos.Tasks;

/// <summary>A thread's place in a <see cref="ThreadHeap"/>. The links are null while it is in none.</summary>
internal struct HeapLink
{
    public long Key;
    public KernelThread? FirstChild;
    public KernelThread? NextSibling;

    /// <summary>The sibling before it or, for a first child, the parent.</summary>
    public KernelThread? Previous;
}
