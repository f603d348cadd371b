namespace KeOS.Cosmos.Runtime;

/// <summary>A reference from outside the heap. The class library reads the first field directly.</summary>
internal unsafe struct Handle
{
    public RawObject* Target;

    /// <summary>
    /// A dependent handle's second object; otherwise the next handle of the list that this one is in.
    /// </summary>
    public void* Other;

    public HandleKind Kind;
}
