namespace KeOS.Cosmos.Files;

/// <summary>What to make in a directory. The caller has already applied the umask.</summary>
public readonly ref struct NewNode(NodeType type, int permissions)
{
    private const int ReadWriteForOwner = 0b110_100_100;
    private const int AllForOwner = 0b111_101_101;
    private const int AllForAll = 0b111_111_111;

    /// <summary>A regular file with mode 644.</summary>
    public static NewNode File => new(NodeType.Regular, ReadWriteForOwner);

    /// <summary>A directory with mode 755.</summary>
    public static NewNode Directory => new(NodeType.Directory, AllForOwner);

    /// <summary>What it is to be.</summary>
    public NodeType Type { get; } = type;

    /// <summary>The twelve low bits of its mode.</summary>
    public int Permissions { get; } = permissions;

    /// <summary>For a device node.</summary>
    public uint Device { get; init; }

    /// <summary>For a symbolic link.</summary>
    public ReadOnlySpan<byte> Target { get; init; }

    /// <summary>A symbolic link to a target.</summary>
    public static NewNode SymbolicLink(ReadOnlySpan<byte> target) =>
        new(NodeType.SymbolicLink, AllForAll) { Target = target };
}
