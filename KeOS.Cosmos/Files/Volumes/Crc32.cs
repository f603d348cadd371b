namespace KeOS.Cosmos.Files;

/// <summary>The CRC-32 of IEEE 802.3, which GPT, gzip and zip use. The class library has only CRC-32C.</summary>
internal static class Crc32
{
    private const uint ReversedPolynomial = 0xEDB88320;

    private static readonly uint[] s_remainders = Tabulate();

    /// <param name="bytes">The data.</param>
    /// <param name="previous">The checksum of what came before it.</param>
    public static uint Of(ReadOnlySpan<byte> bytes, uint previous = 0)
    {
        uint crc = ~previous;
        foreach (byte next in bytes)
            crc = s_remainders[(byte)crc ^ next] ^ (crc >> 8);
        return ~crc;
    }

    private static uint[] Tabulate()
    {
        uint[] remainders = new uint[256];
        for (uint value = 0; value < remainders.Length; value++)
        {
            uint crc = value;
            for (int bit = 0; bit < 8; bit++)
                crc = (crc >> 1) ^ (ReversedPolynomial & (0 - (crc & 1)));
            remainders[value] = crc;
        }

        return remainders;
    }
}
