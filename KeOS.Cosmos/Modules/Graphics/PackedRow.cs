namespace KeOS.Cosmos.Graphics;

/// <summary>A row of numbers of 1, 2, 4, 8 or 16 bits, with the highest bits first.</summary>
internal static class PackedRow
{
    public static int Sample(ReadOnlySpan<byte> row, int index, int depth) => depth switch
    {
        8 => row[index],
        16 => (row[2 * index] << 8) | row[(2 * index) + 1],
        _ => (row[index * depth / 8] >> (8 - depth - (index * depth % 8))) & ((1 << depth) - 1),
    };
}
