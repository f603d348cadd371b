namespace KeOS.Cosmos.Files;

/// <summary>Lets a dictionary keyed by names be searched with a span.</summary>
internal sealed class NameComparer : IEqualityComparer<byte[]>, IAlternateEqualityComparer<ReadOnlySpan<byte>, byte[]>
{
    public static NameComparer Instance { get; } = new();

    /// <summary>FNV-1a.</summary>
    public static int Hash(ReadOnlySpan<byte> name, uint seed = 0)
    {
        const uint Basis = 2166136261;
        const uint Prime = 16777619;
        uint hash = (Basis ^ seed) * Prime;
        foreach (byte next in name)
            hash = (hash ^ next) * Prime;
        return (int)(hash ^ (hash >> 16));
    }

    public bool Equals(byte[]? x, byte[]? y) => x.AsSpan().SequenceEqual(y);

    public bool Equals(ReadOnlySpan<byte> alternate, byte[] other) => alternate.SequenceEqual(other);

    public int GetHashCode(byte[] obj) => Hash(obj);

    public int GetHashCode(ReadOnlySpan<byte> alternate) => Hash(alternate);

    public byte[] Create(ReadOnlySpan<byte> alternate) => alternate.ToArray();
}
