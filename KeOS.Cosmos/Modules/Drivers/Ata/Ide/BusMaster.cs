using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Drivers;

/// <summary>One IDE channel's DMA engine, which follows a table of regions in memory.</summary>
internal sealed class BusMaster(PortRange ports, DmaBuffer table)
{
    public const int PortCount = 8;
    public const int MostRegions = Page.Size / sizeof(ulong);

    private const int CommandPort = 0;
    private const int StatusPort = 2;
    private const int TablePort = 4;

    private const byte Run = 1 << 0;
    private const byte ToMemory = 1 << 3;

    private const byte Active = 1 << 0;
    private const byte Error = 1 << 1;
    private const byte Interrupted = 1 << 2;

    // A region may not cross a multiple of this. Its length has 16 bits, in which zero stands for the whole.
    private const uint RegionBoundary = 1 << 16;
    private const ulong LastRegion = 1UL << 63;

    // The registers as they were last written and read, which saves two port accesses on most commands.
    private byte _direction = byte.MaxValue;
    private byte _status = ports.Read8(StatusPort);

    /// <summary>Comes before the drive gets its command.</summary>
    public void Prepare(ReadOnlySpan<BlockSegment> data, bool isWrite)
    {
        FillTable(data);
        ports.Write32(TablePort, (uint)table.Address.Value);
        byte direction = isWrite ? (byte)0 : ToMemory;
        if (direction != _direction)
            ports.Write8(CommandPort, _direction = direction);

        // Writing the two event bits clears them. The others belong to the firmware.
        ports.Write8(StatusPort, (byte)(_status | Error | Interrupted));
    }

    public void Start() => ports.Write8(CommandPort, (byte)(_direction | Run));

    public bool HasEnded() => ((_status = ports.Read8(StatusPort)) & (Error | Interrupted)) != 0;

    /// <summary>Halts the engine, and says whether it had moved everything when it was last seen.</summary>
    public bool Stop()
    {
        ports.Write8(CommandPort, _direction);
        return (_status & (Active | Error)) == 0;
    }

    private static ulong Region(uint start, uint length) => start | ((ulong)(length % RegionBoundary) << 32);

    private void FillTable(ReadOnlySpan<BlockSegment> data)
    {
        Span<ulong> regions = table.As<ulong>();
        int count = 0;
        uint start = (uint)data[0].Address.Value;
        uint length = (uint)data[0].Length;
        foreach (BlockSegment segment in data[1..])
        {
            uint address = (uint)segment.Address.Value;
            if (address != start + length || address % RegionBoundary == 0)
            {
                regions[count++] = Region(start, length);
                (start, length) = (address, 0);
            }

            length += (uint)segment.Length;
        }

        regions[count] = Region(start, length) | LastRegion;
    }
}
