namespace KeOS.Cosmos.Files;

/// <summary>The CRC-32 of IEEE 802.3, which GPT uses. The class library has only CRC-32C.</summary>
internal static class Crc32
{
    private const uint ReversedPolynomial = 0xEDB88320;

    public static uint Of(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        foreach (byte next in bytes)
        {
            crc ^= next;
            for (int bit = 0; bit < 8; bit++)
                crc = (crc >> 1) ^ (ReversedPolynomial & (0 - (crc & 1)));
        }

        return ~crc;
    }
}
