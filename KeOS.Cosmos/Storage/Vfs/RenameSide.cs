namespace KeOS.Cosmos.Storage;

/// <summary>One end of a rename: a name in a directory, and what it names now, if anything.</summary>
internal readonly ref struct RenameSide(Vnode directory, ReadOnlySpan<byte> name, Vnode? node)
{
    public Vnode Directory { get; } = directory;

    public ReadOnlySpan<byte> Name { get; } = name;

    public Vnode? Node { get; } = node;
}
