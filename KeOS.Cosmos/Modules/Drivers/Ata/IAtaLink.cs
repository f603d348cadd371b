using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Drivers;

/// <summary>The way to one drive: a place on an IDE channel, or an AHCI port. It takes one command at a time.</summary>
internal interface IAtaLink
{
    int MaxSegments { get; }

    /// <summary>Whether the controller can move data itself.</summary>
    bool HasDma { get; }

    /// <summary>Whether the CPU can move data through a port.</summary>
    bool HasPio { get; }

    /// <summary>How many bits of an address the controller's DMA has.</summary>
    int AddressBits { get; }

    bool HasInterrupt { get; }

    /// <summary>
    /// Fails with IOError if the drive refused, and with TimedOut if the transfer itself broke and the link was reset.
    /// Either way the controller has stopped touching the memory.
    /// </summary>
    Result Run(AtaCommand command, ReadOnlySpan<BlockSegment> data);
}
