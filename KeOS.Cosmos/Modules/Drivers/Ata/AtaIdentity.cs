using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Drivers;

/// <summary>What a drive says about itself in the 256 words of IDENTIFY DEVICE.</summary>
internal sealed class AtaIdentity
{
    private const int ModelWord = 27;
    private const int ModelLength = 40;
    private const int CapabilitiesWord = 49;
    private const int ShortCountWord = 60;
    private const int QueueDepthWord = 75;
    private const int SerialCapabilitiesWord = 76;
    private const int CommandsWord = 83;
    private const int EnabledWord = 85;
    private const int ExtendedCountWord = 100;
    private const int SectorSizeWord = 106;
    private const int WordsInASectorWord = 117;

    private const int DmaCapability = 1 << 8;
    private const int LinearCapability = 1 << 9;
    private const int QueueCapability = 1 << 8;
    private const int ExtendedCommands = 1 << 10;
    private const int FlushCommand = 1 << 12;
    private const int ExtendedFlushCommand = 1 << 13;
    private const int WriteCacheEnabled = 1 << 5;
    private const int HasLongSectors = 1 << 12;

    private const long ExtendedAddressLimit = 1L << 48;

    public AtaIdentity(ReadOnlySpan<byte> data)
    {
        ReadOnlySpan<ushort> words = MemoryMarshal.Cast<byte, ushort>(data);
        int commands = IfValid(words[CommandsWord]);
        Model = FoundDisk.Printable(data.Slice(2 * ModelWord, ModelLength), isSwapped: true);
        HasDma = (words[CapabilitiesWord] & DmaCapability) != 0;
        HasExtendedAddresses = (commands & ExtendedCommands) != 0;
        SectorCount = HasExtendedAddresses
            ? MemoryMarshal.Read<long>(data[(2 * ExtendedCountWord)..])
            : Math.Min(MemoryMarshal.Read<uint>(data[(2 * ShortCountWord)..]), AtaCommand.ShortAddressLimit);

        // A parallel drive leaves the word all zeroes or all ones.
        int serial = words[SerialCapabilitiesWord];
        QueueDepth =
            serial != ushort.MaxValue && (serial & QueueCapability) != 0 ? (words[QueueDepthWord] & 0x1F) + 1 : 1;

        if (HasExtendedAddresses && (commands & ExtendedFlushCommand) != 0)
            Flush = AtaOpcode.FlushCacheExt;
        else if ((commands & FlushCommand) != 0 || (words[EnabledWord] & WriteCacheEnabled) != 0)
            Flush = AtaOpcode.FlushCache;

        long sectorSize = (IfValid(words[SectorSizeWord]) & HasLongSectors) != 0
            ? 2L * MemoryMarshal.Read<uint>(data[(2 * WordsInASectorWord)..])
            : BlockDevice.SectorSize;
        SectorSize = (int)sectorSize;
        if ((words[CapabilitiesWord] & LinearCapability) == 0)
            Problem = "it has no linear addressing";
        else if (!FoundDisk.IsUsableSectorSize(sectorSize))
            Problem = $"its sectors hold {sectorSize} bytes";
        else if (SectorCount is <= 0 or > ExtendedAddressLimit)
            Problem = $"it claims to have {SectorCount} sectors";
    }

    public string Model { get; }

    /// <summary>In its native sectors.</summary>
    public long SectorCount { get; }

    public int SectorSize { get; }

    /// <summary>How many commands it takes at once.</summary>
    public int QueueDepth { get; }

    public bool HasDma { get; }

    public bool HasExtendedAddresses { get; }

    /// <summary>The command that empties the drive's write cache, or null if it has none.</summary>
    public AtaOpcode? Flush { get; }

    /// <summary>Why the drive cannot be used, or null.</summary>
    public string? Problem { get; }

    // Words that old drives leave undefined count only if their top two bits are 01.
    private static int IfValid(ushort word) => word >> 14 == 1 ? word : 0;
}
