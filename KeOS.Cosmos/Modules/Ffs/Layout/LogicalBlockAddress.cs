namespace KeOS.Cosmos.Ffs;

/// <summary>The number of a block within a file system. In a file's block map, 0 stands for a hole.</summary>
public readonly record struct LogicalBlockAddress(uint Value)
{
    /// <summary>The block so many further on.</summary>
    public static LogicalBlockAddress operator +(LogicalBlockAddress address, int blocks) =>
        new(address.Value + (uint)blocks);

    /// <inheritdoc/>
    public override string ToString() => $"block {Value}";
}
