namespace KeOS.Cosmos.Files;

/// <summary>One end of a rename: a name in a directory, and what it names now, if anything.</summary>
public readonly ref struct RenameSide(Vnode directory, ReadOnlySpan<byte> name, Vnode? node)
{
    /// <summary>The directory that holds the name.</summary>
    public Vnode Directory { get; } = directory;

    /// <summary>The name, as bytes.</summary>
    public ReadOnlySpan<byte> Name { get; } = name;

    /// <summary>What it names now, if anything.</summary>
    public Vnode? Node { get; } = node;
}
