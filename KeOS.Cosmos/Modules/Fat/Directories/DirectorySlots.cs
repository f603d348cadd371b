using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Fat;

/// <summary>
/// A directory's slots, all in memory, and an index of their names. Changes are made here first, and reach the disk
/// through <see cref="Write"/>, so that the caller decides their order.
/// </summary>
internal sealed class DirectorySlots
{
    public const int LargestSize = 65536 * Slot.Size;

    private const int SlotsInASector = BlockDevice.SectorSize / Slot.Size;

    private readonly FatFileSystem _fat;

    /// <summary>Empty for a root directory that has a place of its own.</summary>
    private readonly ClusterChain _chain;

    /// <summary>Each entry is here under both of its names.</summary>
    private readonly Dictionary<string, FatEntry> _byName = new(StringComparer.OrdinalIgnoreCase);

    private byte[] _bytes = [];
    private FatEntry?[] _byIndex = [];
    private int _capacity;

    /// <summary>The slot that marks the end. What follows it is free, whatever it holds.</summary>
    private int _end;

    /// <summary>No slot before this one is free.</summary>
    private int _firstFree;

    private bool _hasTwins;

    private DirectorySlots(FatFileSystem fat, ClusterChain chain) => (_fat, _chain) = (fat, chain);

    public bool IsEmpty => Next(0) is null;

    public Slot this[int index] => new(_bytes.AsSpan(index * Slot.Size));

    public static Result<DirectorySlots> Read(FatFileSystem fat, ClusterChain chain)
    {
        var slots = new DirectorySlots(fat, chain);
        slots.Enlarge(chain.Count == 0 ? fat.Boot.RootSize : (int)chain.Bytes);
        if (slots.Move(BlockOperation.Read, 0, slots._capacity).Fails(out KernelError error))
            return error;
        for (; slots._end < slots._capacity && slots[slots._end].Name[0] != Slot.End; slots._end++)
            slots.Index(slots._end);
        return slots;
    }

    public FatEntry? Find(string name) => _byName.GetValueOrDefault(name);

    /// <summary>The first entry at or after a slot.</summary>
    public FatEntry? Next(long index)
    {
        while (index < _end && _byIndex[index] is null)
            index++;
        return index < _end ? _byIndex[index] : null;
    }

    /// <summary>The slots for a new name, whose short entry is otherwise like a given one.</summary>
    public byte[] Compose(string name, Slot like)
    {
        byte[] bytes = like.Bytes.ToArray();
        var slot = new Slot(bytes);
        ShortName.Choose(slot, name, _byName.ContainsKey);
        return ShortName.Read(slot) == name ? bytes : LongName.Compose(name, slot);
    }

    /// <summary>Finds so many free slots in a row, and grows the directory if it must.</summary>
    public Result<int> MakeRoom(int count)
    {
        while (_firstFree < _end && !IsFree(_firstFree))
            _firstFree++;
        int first;
        while ((first = FindRoom(count, _firstFree, _capacity, reused: null)) < 0)
        {
            if (Grow().Fails(out KernelError error))
                return error;
        }

        return KeepEndAfter(first + count).Fails(out KernelError failure) ? failure : first;
    }

    /// <summary>
    /// Finds room in the one sector that holds an entry, whose own slots count as free. -1 if there is none.
    /// </summary>
    public int FindRoomInPlaceOf(FatEntry entry, int count)
    {
        int start = entry.Index - (entry.Index % SlotsInASector);
        int first =
            entry.First < start ? -1 : FindRoom(count, start, Math.Min(start + SlotsInASector, _capacity), entry);
        return first >= 0 && KeepEndAfter(first + count).IsOk ? first : -1;
    }

    public FatEntry Place(int first, byte[] slots)
    {
        slots.CopyTo(_bytes, first * Slot.Size);
        int index = first + (slots.Length / Slot.Size) - 1;
        _end = Math.Max(_end, index + 1);
        return Index(index)!;
    }

    public void Erase(FatEntry entry)
    {
        _byName.Remove(entry.Name);
        _byName.Remove(ShortName.Read(entry.Slot));
        _byIndex[entry.Index] = null;
        for (int index = entry.First; index <= entry.Index; index++)
            this[index].Name[0] = Slot.Erased;
        _firstFree = Math.Min(_firstFree, entry.First);
        for (FatEntry? other = _hasTwins ? Next(0) : null; other is not null; other = Next(other.Index + 1))
            AddNames(other);
    }

    public Result Write(int first, int count) => Move(BlockOperation.Write, first, count);

    private FatEntry? Index(int index)
    {
        Slot slot = this[index];
        if (slot.Name[0] is Slot.Erased or (byte)'.' || (slot.Attributes & Slot.Label) != 0)
            return null;
        string name =
            LongName.Read(_bytes.AsSpan(0, (index + 1) * Slot.Size), out int partCount) ?? ShortName.Read(slot);
        var entry = new FatEntry(this, index - partCount, index, name, _fat.NextNumber());
        AddNames(entry);
        return _byIndex[index] = entry;
    }

    // A power cut can leave a removed entry beside a new one of the same name. The first hides the second.
    private void AddNames(FatEntry entry)
    {
        foreach (string name in (ReadOnlySpan<string>)[entry.Name, ShortName.Read(entry.Slot)])
            _hasTwins |= !_byName.TryAdd(name, entry) && _byName[name] != entry;
    }

    private bool IsFree(int index) => index >= _end || this[index].Name[0] == Slot.Erased;

    private int FindRoom(int count, int from, int to, FatEntry? reused)
    {
        for (int index = from, found = 0; index < to; index++)
        {
            found = IsFree(index) || (index >= reused?.First && index <= reused.Index) ? found + 1 : 0;
            if (found == count)
                return index + 1 - count;
        }

        return -1;
    }

    // Whatever lies past the end must not come to life when entries are added before it.
    private Result KeepEndAfter(int used)
    {
        if (used <= _end)
            return Result.Ok;
        int count = Math.Min(used + 1, _capacity) - _end;
        Span<byte> tail = _bytes.AsSpan(_end * Slot.Size, count * Slot.Size);
        if (!tail.ContainsAnyExcept((byte)0))
            return Result.Ok;
        tail.Clear();
        return Write(_end, count).Fails(out KernelError error) ? error : _fat.Disk.Barrier();
    }

    private Result Grow()
    {
        int old = _capacity;
        if (_chain.Count == 0 || _chain.Bytes >= LargestSize)
            return KernelError.NoSpace;
        if (_chain.Grow(_chain.Count + 1).Fails(out KernelError error))
            return error;
        Enlarge((int)_chain.Bytes);
        return Write(old, _capacity - old).Fails(out error)
            || _fat.Table.Write().Fails(out error)
            || _fat.Disk.Barrier().Fails(out error)
            || _fat.Disk.Note(_chain.Join()).Fails(out error)
                ? error
                : _fat.Table.Write();
    }

    private void Enlarge(int size)
    {
        if (size > _bytes.Length)
        {
            int room =
                (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Math.Max(size, BlockDevice.SectorSize));
            Array.Resize(ref _byIndex, room / Slot.Size);
            Array.Resize(ref _bytes, room);
        }

        _capacity = size / Slot.Size;
    }

    // Moves the whole sectors that hold some slots.
    private Result Move(BlockOperation operation, int first, int count)
    {
        int end = (first + count + SlotsInASector - 1) / SlotsInASector * BlockDevice.SectorSize;
        for (int offset = first / SlotsInASector * BlockDevice.SectorSize; offset < end;)
        {
            long length = end;
            long sector = _chain.Count == 0
                ? _fat.Boot.RootSector + (offset / BlockDevice.SectorSize)
                : _chain.SectorAt(offset, out length);
            Span<byte> part = _bytes.AsSpan(offset, (int)Math.Min(length, end - offset));
            Result outcome =
                operation == BlockOperation.Read ? _fat.Device.Read(sector, part) : _fat.Disk.Write(sector, part);
            if (!outcome.IsOk)
                return outcome;
            offset += part.Length;
        }

        return Result.Ok;
    }
}
