namespace KeOS.Cosmos.Network;

/// <summary>A packet that has arrived. Its bytes are the card's, and are gone when the next frame is taken.</summary>
internal ref struct IpPacket
{
    public NetworkInterface Interface;
    public IpAddress Source;
    public IpAddress Destination;
    public IpProtocol Protocol;
    public byte HopLimit;

    /// <summary>Whether it was sent to this machine alone.</summary>
    public bool IsUnicast;

    /// <summary>The headers and the payload.</summary>
    public ReadOnlySpan<byte> Whole;
    public ReadOnlySpan<byte> Payload;

    /// <summary>Null unless the payload is a part of a longer one.</summary>
    public Fragment? Fragment;

    /// <summary>
    /// Nothing can damage a packet on the loopback interface, so TCP and UDP leave out their sums there.
    /// </summary>
    public readonly bool HasRightChecksum =>
        Interface.IsLoopback || Checksum.Of(Source, Destination, Protocol, Payload) == 0;
}
