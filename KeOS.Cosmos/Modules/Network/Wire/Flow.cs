namespace KeOS.Cosmos.Network;

/// <summary>The two ends of a conversation.</summary>
internal readonly record struct Flow(Endpoint Local, Endpoint Remote)
{
    // Seeded at each boot, so that a peer cannot choose ports that share a bucket.
    public override int GetHashCode() => HashCode.Combine(
        (Local.Port << 16) | Remote.Port, (int)Remote.Address.Low, Remote.Address.Low >> 32, Remote.Address.High);
}
