using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Drivers;

/// <summary>One of the two places on an IDE channel.</summary>
internal sealed class IdeDrive(IdeChannel channel, int unit) : IAtaLink
{
    public int MaxSegments => BusMaster.MostRegions;

    public bool HasDma => channel.BusMaster is not null;

    public bool HasPio => true;

    public int AddressBits => 32;

    public bool HasInterrupt => channel.HasInterrupt;

    public Result Run(AtaCommand command, ReadOnlySpan<BlockSegment> data) => channel.Run(unit, command, data);
}
