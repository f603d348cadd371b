namespace KeOS.Cosmos.Tool.Disk;

/// <summary>Sizes as people write them.</summary>
internal static class ByteSize
{
    private const string Units = "KMGT";

    /// <summary>Reads a whole number with K, M, G or T after it. Without one, it counts MiB.</summary>
    public static long? Parse(string text)
    {
        int unit = text.Length == 0 ? -1 : Units.IndexOf(char.ToUpperInvariant(text[^1]));
        int shift = 10 * (unit < 0 ? 2 : unit + 1);
        return uint.TryParse(unit < 0 ? text : text[..^1], out uint count) && count <= long.MaxValue >> shift
            ? (long)count << shift
            : null;
    }
}
