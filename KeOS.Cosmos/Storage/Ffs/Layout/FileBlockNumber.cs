namespace KeOS.Cosmos.Storage;

/// <summary>The number of a block within a file.</summary>
internal readonly record struct FileBlockNumber(uint Value)
{
    public static FileBlockNumber operator +(FileBlockNumber number, int blocks) => new(number.Value + (uint)blocks);
}
