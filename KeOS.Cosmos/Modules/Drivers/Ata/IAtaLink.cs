using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Drivers;

/// <summary>The way to one drive: a place on an IDE channel, or an AHCI port.</summary>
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

    /// <summary>Whether it has been given up, or is waiting for its drive to come back.</summary>
    bool IsDown => false;

    /// <summary>
    /// Makes a queue for a drive that takes so many commands at once, if the controller can keep one.
    /// </summary>
    CommandQueue? OpenQueue(Device device, string name, int depth) => null;

    /// <summary>
    /// Runs one command, while no other is running or queued.
    /// Fails with IOError if the drive refused, and with TimedOut if the transfer itself broke and the link was reset.
    /// Either way the controller has stopped touching the memory.
    /// </summary>
    Result Run(AtaCommand command, ReadOnlySpan<BlockSegment> data);
}
