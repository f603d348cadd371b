namespace KeOS.Cosmos.Storage;

/// <summary>The number of a block within a file system. In a file's block map, 0 stands for a hole.</summary>
internal readonly record struct LogicalBlockAddress(uint Value)
{
    public static LogicalBlockAddress operator +(LogicalBlockAddress address, int blocks) =>
        new(address.Value + (uint)blocks);

    public override string ToString() => $"block {Value}";
}
