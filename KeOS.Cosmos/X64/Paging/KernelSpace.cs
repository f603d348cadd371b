using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.X64;

/// <summary>
/// The upper half, which every address space shares: all RAM in one window, the heap, stacks, device mappings and the
/// kernel's image. No page is both writable and executable, through any alias. Each caller owns the range that it
/// changes, and tables are added by compare-and-swap and never freed, so there is no lock.
/// </summary>
internal static unsafe partial class KernelSpace
{
    public const ulong DirectBase = 0xFFFF_8000_0000_0000;
    public const ulong HeapTableBase = 0xFFFF_C000_0000_0000;
    public const ulong StacksBase = 0xFFFF_D000_0000_0000;
    public const ulong StacksSize = 4UL << 40;

    /// <summary>The heap has one whole entry of the top-level table. WriteBarrier.S knows which.</summary>
    public const ulong HeapBase = 0xFFFF_C080_0000_0000, HeapSize = 512UL << 30;

    private const ulong MappingsBase = 0xFFFF_C020_0000_0000;
    private const ulong MappingsSize = 64UL << 30;
    private const ulong LargePageSize = 2 << 20;
    private const ulong TopLevelEntrySize = 512UL << 30;
    private const int EntriesPerTable = 512;

    private const ulong Present = 1 << 0;
    private const ulong Writable = 1 << 1;
    private const ulong WriteCombining = 1 << 3;
    private const ulong Uncached = 3 << 3;
    private const ulong AccessedAndDirty = 3 << 5;
    private const ulong Large = 1 << 7;
    private const ulong Global = 1 << 8;
    private const ulong NoExecute = 1UL << 63;
    private const ulong AddressBits = 0x000F_FFFF_FFFF_F000;
    private const ulong Code = Present | Global | AccessedAndDirty;
    private const ulong ReadOnly = Code | NoExecute;
    private const ulong ReadWrite = ReadOnly | Writable;

    private static ulong s_nextEarlyFrame;
    private static ulong s_earlyFramesEnd;
    private static bool s_hasFrameAllocator;
    private static ulong s_mappingsUsed;

    public static Pa TopLevelTable { get; private set; }

    /// <summary>Whether frames still come from the kernel's image, to which they cannot be given back.</summary>
    public static bool IsEarly => !s_hasFrameAllocator;

    public static ReadOnlySpan<ulong> TopLevelEntries => new(Direct(TopLevelTable), EntriesPerTable);

    public static byte* Direct(Pa address) => (byte*)(DirectBase + address.Value);

    /// <summary>Builds the tables and switches to them. Runs before the heap exists.</summary>
    public static void Build()
    {
        KernelImage* image = KernelImage.Layout;
        (s_nextEarlyFrame, s_earlyFramesEnd) = (image->EarlyFrames, KernelImage.EarlyFramesEnd);
        TopLevelTable = TakeZeroedFrame();
        MapImage(image->Text, image->ReadOnlyData, Code);
        MapImage(image->ReadOnlyData, image->Data, ReadOnly);
        MapImage(image->Data, image->EarlyFrames, ReadWrite);

        for (int index = 0; index < Multiboot.Information.MemoryEntryCount; index++)
        {
            PhysicalRange ram = Multiboot.Information.UsableRange(index);
            for (ulong chunk = ram.Start.Value & ~(LargePageSize - 1); chunk < ram.End.Value; chunk += LargePageSize)
                MapDirect(chunk, image->Start - KernelImage.Base, image->Data - KernelImage.Base);
        }

        // Address spaces copy the top-level entries, so all of those must exist from the start.
        Entry(HeapTableBase, level: 1);
        Entry(HeapBase, level: 1);
        for (ulong offset = 0; offset < StacksSize; offset += TopLevelEntrySize)
            Entry(StacksBase + offset, level: 3);
        PhysicalMemory.Initialize(Direct(default), Multiboot.Information.MemoryTop);
        Instructions.WriteCr3(TopLevelTable.Value);
    }

    public static void UseFrameAllocator() => s_hasFrameAllocator = true;

    /// <summary>Maps fresh frames, with any contents, over the whole range or none of it.</summary>
    public static bool TryBack(ulong start, ulong length, FrameSource source)
    {
        // Gather all the frames before the CPU may see any, so that giving up needs no shootdown.
        if (!TryBackHidden(start, length, source))
            return false;
        Reveal(start, length);
        return true;
    }

    /// <summary>The first step of <see cref="TryBack"/>. The second is <see cref="Reveal"/>.</summary>
    public static bool TryBackHidden(ulong start, ulong length, FrameSource source)
    {
        for (ulong offset = 0; offset < length; offset += Va.PageSize)
        {
            ulong* entry = Entry(start + offset, level: 1);
            if (entry is null || !TryTakeFrame(source, out Pa frame))
            {
                FreeHidden(start, offset);
                return false;
            }

            *entry = frame.Value;
        }

        return true;
    }

    public static void Reveal(ulong start, ulong length)
    {
        for (ulong offset = 0; offset < length; offset += Va.PageSize)
            *Entry(start + offset, level: 1) |= ReadWrite;
    }

    /// <summary>The first step of unmapping. Then flush every TLB, and call <see cref="FreeHidden"/>.</summary>
    public static void Hide(ulong start, ulong length)
    {
        for (ulong offset = 0; offset < length; offset += Va.PageSize)
            *Entry(start + offset, level: 1) &= AddressBits;
    }

    public static void FreeHidden(ulong start, ulong length)
    {
        for (ulong offset = 0; offset < length; offset += Va.PageSize)
        {
            ulong* entry = Entry(start + offset, level: 1);
            Frames.FreeForRuntime(new Pa(*entry));
            *entry = 0;
        }
    }

    /// <summary>
    /// Addresses for the caller to keep, with an unmapped page after them; zero when they have run out.
    /// </summary>
    public static ulong Reserve(ulong length)
    {
        ulong size = new Va(length).PageUp().Value + Va.PageSize;
        ulong end = Interlocked.Add(ref s_mappingsUsed, size);
        return end <= MappingsSize ? MappingsBase + end - size : 0;
    }

    /// <summary>Returns null when memory is short.</summary>
    public static byte* MapDevice(Pa address, ulong length, DeviceMemoryKind kind)
    {
        ulong skipped = address.Value % Va.PageSize;
        ulong start = Reserve(skipped + length);
        ulong flags = kind switch
        {
            DeviceMemoryKind.Registers => ReadWrite | Uncached,
            DeviceMemoryKind.Framebuffer => ReadWrite | WriteCombining,
            _ => ReadOnly,
        };
        for (ulong offset = 0; offset < skipped + length; offset += Va.PageSize)
        {
            ulong* entry = start == 0 ? null : Entry(start + offset, level: 1);
            if (entry is null)
                return null;
            *entry = (address.Value - skipped + offset) | flags;
        }

        return (byte*)(start + skipped);
    }

    /// <summary>What the tables allow at a mapped kernel address.</summary>
    public static (bool IsWritable, bool IsExecutable) PermissionsAt(ulong address)
    {
        ulong entry = *Entry(address, level: 2);
        if ((entry & Large) == 0)
            entry = *Entry(address, level: 1);
        return ((entry & Writable) != 0, (entry & NoExecute) == 0);
    }

    private static void MapImage(ulong start, ulong end, ulong flags)
    {
        for (ulong page = start; page < end; page += Va.PageSize)
            *Entry(page, level: 1) = (page - KernelImage.Base) | flags;
    }

    private static void MapDirect(ulong chunk, ulong readOnlyStart, ulong readOnlyEnd)
    {
        // The first chunk holds device memory, and a large page must not span memory types.
        if (chunk != 0 && (chunk + LargePageSize <= readOnlyStart || chunk >= readOnlyEnd))
        {
            *Entry(DirectBase + chunk, level: 2) = chunk | ReadWrite | Large;
            return;
        }

        for (ulong page = chunk; page < chunk + LargePageSize; page += Va.PageSize)
            *Entry(DirectBase + page, level: 1) =
                page | (page >= readOnlyStart && page < readOnlyEnd ? ReadOnly : ReadWrite);
    }

    /// <summary>
    /// The entry for an address at a level, with the tables above it made; null when memory is short.
    /// </summary>
    private static ulong* Entry(ulong address, int level)
    {
        ulong* table = (ulong*)Direct(TopLevelTable);
        for (int current = 4; ; current--)
        {
            ulong* entry = table + ((address >> (3 + (9 * current))) % EntriesPerTable);
            if (current == level)
                return entry;
            if (*entry == 0 && !TryAddTable(entry))
                return null;
            table = (ulong*)Direct(new Pa(*entry & AddressBits));
        }
    }

    private static bool TryAddTable(ulong* entry)
    {
        Pa table = TakeZeroedFrame();
        if (table.Value != 0 && Interlocked.CompareExchange(ref *entry, table.Value | Present | Writable, 0) != 0)
            Frames.FreeForRuntime(table);
        return table.Value != 0;
    }

    private static Pa TakeZeroedFrame()
    {
        if (!TryTakeFrame(FrameSource.Reserve, out Pa frame))
            return default;
        Instructions.Fill(Direct(frame), 0, Va.PageSize);
        return frame;
    }

    private static bool TryTakeFrame(FrameSource source, out Pa frame)
    {
        if (s_hasFrameAllocator)
            return source == FrameSource.Reserve
                ? Frames.TryAllocateForRuntime(out frame)
                : Frames.TryAllocateForStack(out frame);

        if (s_nextEarlyFrame == s_earlyFramesEnd)
            PanicReport.Raise("The frames set aside for booting have run out.");
        frame = new Pa(s_nextEarlyFrame - KernelImage.Base);
        s_nextEarlyFrame += Va.PageSize;
        return true;
    }
}
