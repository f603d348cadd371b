using System.Runtime.InteropServices;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// The requests of a virtio disk (Virtio 1.2, section 5.2.6). Each is a chain of descriptors: a header, the data, and a
/// byte for the status. A slot's chain is in a table of its own if the device can follow one, and else in the ring's.
/// </summary>
internal sealed class VirtioBlockQueue : CommandQueue
{
    private const uint ReadRequest = 0, WriteRequest = 1, FlushRequest = 4;
    private const byte Succeeded = 0, NoStatusYet = 0xFF;
    private const int OtherDescriptors = 2;
    private const int MostIndirectSegments = 128, MostDirectSegments = 30;

    // A slot's memory: the header, the status, and the table.
    private const int HeaderSize = 16, StatusOffset = 16, TableOffset = 32;
    private const int SlotSize = TableOffset + ((MostIndirectSegments + OtherDescriptors) * VirtioRing.DescriptorSize);

    public const int MemorySize = MostSlots * SlotSize;
    public const int SmallestRing = 1 + OtherDescriptors;

    private readonly VirtioDevice _virtio;
    private readonly VirtioRing _ring;
    private readonly DmaBuffer _memory;
    private readonly bool _isIndirect;

    /// <summary>How many of the ring's descriptors each slot has.</summary>
    private readonly int _stride;

    public VirtioBlockQueue(
        Device device, string name, VirtioDevice virtio, VirtioRing ring, DmaBuffer memory, int mostSegments)
        : base(device, name, Math.Min(MostSlots, ring.Size / StrideOf(virtio, ring, mostSegments)))
    {
        (_virtio, _ring, _memory) = (virtio, ring, memory);
        _isIndirect = virtio.Has(VirtioDevice.IndirectDescriptors);
        _stride = StrideOf(virtio, ring, mostSegments);
        MaxSegments = SegmentsOf(virtio, ring, mostSegments);
    }

    public int MaxSegments { get; }

    protected override void Prepare(int slot, in DiskCommand command)
    {
        Span<byte> own = _memory.Bytes.Slice(slot * SlotSize, SlotSize);
        Pa address = _memory.Address + (ulong)(slot * SlotSize);
        bool isRead = command.Operation == BlockOperation.Read;

        // A request counts in sectors of 512 bytes, whatever the disk's own are.
        Span<ulong> words = MemoryMarshal.Cast<byte, ulong>(own);
        words[0] = command.IsFlush ? FlushRequest : isRead ? ReadRequest : WriteRequest;
        words[1] = (ulong)(command.NativeSector * (command.Disk.NativeSectorSize / BlockDevice.SectorSize));
        own[StatusOffset] = NoStatusYet;

        Span<ulong> table = _isIndirect ? words[(TableOffset / sizeof(ulong))..] : _ring.Descriptors;
        int next = _isIndirect ? 0 : slot * _stride;
        VirtioRing.Describe(table, next++, address, HeaderSize, VirtioRing.HasNext);
        ushort flags = (ushort)(VirtioRing.HasNext | (isRead ? VirtioRing.DeviceWrites : 0));
        for (ReadOnlySpan<BlockSegment> rest = command.Data; !rest.IsEmpty;)
            VirtioRing.Describe(table, next++, rest[0].Address, TakeConsecutive(ref rest), flags);
        VirtioRing.Describe(table, next++, address + StatusOffset, sizeof(byte), VirtioRing.DeviceWrites);

        if (_isIndirect)
        {
            VirtioRing.Describe(
                _ring.Descriptors, slot, address + TableOffset, next * VirtioRing.DescriptorSize, VirtioRing.Indirect);
        }

        _ring.Offer(slot * _stride);
    }

    protected override void Announce(uint slots) => _ring.Announce();

    protected override uint Collect(out uint failed)
    {
        uint ended = failed = 0;
        for (int left = _ring.Size; left > 0 && _ring.TryTake(out int head, out _); left--)
        {
            int slot = head / _stride;
            if (slot >= Depth)
                continue;
            ended |= 1u << slot;
            failed |= _memory.Bytes[(slot * SlotSize) + StatusOffset] == Succeeded ? 0 : 1u << slot;
        }

        return ended;
    }

    protected override bool HasStopped() => !_virtio.IsRunning;

    protected override bool Stop() => _virtio.Reset();

    protected override bool Resume() => _virtio.Resume(_ring).IsOk;

    // Even a chain in a table of its own may be no longer than the ring.
    private static int SegmentsOf(VirtioDevice virtio, VirtioRing ring, int mostSegments) => Math.Min(
        Math.Min(mostSegments, ring.Size - OtherDescriptors),
        virtio.Has(VirtioDevice.IndirectDescriptors) ? MostIndirectSegments : MostDirectSegments);

    private static int StrideOf(VirtioDevice virtio, VirtioRing ring, int mostSegments) =>
        virtio.Has(VirtioDevice.IndirectDescriptors) ? 1 : SegmentsOf(virtio, ring, mostSegments) + OtherDescriptors;

    // Gives the length of the first segment and of those that follow it in memory.
    private int TakeConsecutive(ref ReadOnlySpan<BlockSegment> segments)
    {
        bool mayMerge = !_virtio.Has(VirtioDisk.LimitsSegmentSize);
        int length = segments[0].Length;
        int count = 1;
        while (mayMerge && count < segments.Length && segments[count].Address == segments[0].Address + (ulong)length)
            length += segments[count++].Length;
        segments = segments[count..];
        return length;
    }
}
