namespace KeOS.Cosmos.Network;

/// <summary>
/// Lets a listener answer a SYN and remember nothing (RFC 4987, 3.6). Its first sequence number is a keyed hash of the
/// request and the minute, with the peer's segment size in the two lowest bits. Such a connection has no other options.
/// </summary>
internal sealed class SynCookies
{
    public const long Period = 64 * Time.Second;

    private const uint SizeBits = 3;

    private readonly Secret _secret = Secret.Make();

    private static ReadOnlySpan<ushort> Sizes => [Tcp.AssumedMss, 1220, 1440, 1460];

    public uint Make(in Flow flow, uint peerSequence, int peerMss, long now)
    {
        int size = Sizes.Length - 1;
        while (size > 0 && Sizes[size] > peerMss)
            size--;
        return Sign(flow, peerSequence, (uint)size, now / Period);
    }

    /// <summary>The segment size in a cookie, or null if it was not made here lately.</summary>
    public ushort? Check(in Flow flow, uint peerSequence, uint cookie, long now) =>
        cookie == Sign(flow, peerSequence, cookie & SizeBits, now / Period)
        || cookie == Sign(flow, peerSequence, cookie & SizeBits, (now / Period) - 1)
            ? Sizes[(int)(cookie & SizeBits)]
            : null;

    private uint Sign(in Flow flow, uint peerSequence, uint size, long period) =>
        ((uint)_secret.Hash(flow, ((ulong)period << 34) | ((ulong)size << 32) | peerSequence) & ~SizeBits) | size;
}
