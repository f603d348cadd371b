namespace KeOS.Cosmos.Ffs;

/// <summary>The number of a block within a file.</summary>
public readonly record struct FileBlockNumber(uint Value)
{
    /// <summary>The block so many further on.</summary>
    public static FileBlockNumber operator +(FileBlockNumber number, int blocks) => new(number.Value + (uint)blocks);
}
