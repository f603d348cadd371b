namespace KeOS.Cosmos.Network;

/// <summary>An address that an interface has. The prefix says which other addresses are on the same link.</summary>
internal sealed class InterfaceAddress(IpAddress address, int prefixLength)
{
    public IpAddress Address => address;

    public int PrefixLength => prefixLength;

    /// <summary>Until then it is on trial, in case another machine has it, and is not used.</summary>
    public long TentativeUntil { get; set; }

    public long ExpiresAt { get; set; } = Time.Never;

    /// <summary>The broadcast address of an IPv4 subnet, if it is large enough to have one.</summary>
    public IpAddress? Broadcast =>
        address.IsV4 && prefixLength < 31 ? IpAddress.V4((uint)address.Low | (uint.MaxValue >> prefixLength)) : null;
}
