namespace KeOS.Cosmos.Network;

/// <summary>
/// Carries packets from this machine to itself. They wait in a buffer until the stack's lock is about to be given up,
/// so that no protocol is entered again while it is sending. Their answers go to a second buffer meanwhile.
/// </summary>
internal sealed class LoopbackInterface(NetworkStack stack) : NetworkInterface(stack, index: 1, "lo", ushort.MaxValue)
{
    /// <summary>Holds the fragments of the longest datagram, or two of the longest packets.</summary>
    private const int BufferSize = 132 << 10;

    private byte[] _filling = [];
    private byte[] _draining = [];
    private int _filled;
    private int _begun;

    public bool HasPackets => _filled > 0;

    // Each packet follows its length.
    public override Span<byte> BeginPacket(IpAddress nextHop, int length)
    {
        if (_filling.Length == 0)
            _filling = new byte[BufferSize];
        _begun = length;
        return _filled + sizeof(uint) + length > BufferSize ? default : _filling.AsSpan(_filled + sizeof(uint), length);
    }

    public override void EndPacket()
    {
        _filling.AsSpan().Put32(_filled, (uint)_begun);
        _filled += sizeof(uint) + _begun;
        Received = Sent = (Sent.Packets + 1, Sent.Bytes + _begun);
    }

    /// <summary>Hands the packets that wait back to the IP layer.</summary>
    public void Deliver()
    {
        if (!HasPackets)
            return;
        ReadOnlySpan<byte> packets = _filling.AsSpan(0, _filled);
        (_filling, _draining, _filled) = (_draining, _filling, 0);
        for (int length; !packets.IsEmpty; packets = packets[(sizeof(uint) + length)..])
        {
            length = (int)packets.Get32(0);
            Stack.Ip.Receive(this, packets.Slice(sizeof(uint), length));
        }
    }
}
