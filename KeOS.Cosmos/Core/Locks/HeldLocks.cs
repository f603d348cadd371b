namespace KeOS.Cosmos.Core;

/// <summary>The locks that one thread holds, oldest first, each with the line that took it.</summary>
internal sealed class HeldLocks
{
    private const int Capacity = 32;

    private readonly (LockBase Lock, SourceSite Site)[] _entries = new (LockBase, SourceSite)[Capacity];
    private int _count;

    public ReadOnlySpan<(LockBase Lock, SourceSite Site)> Entries => _entries.AsSpan(0, _count);

    public bool Contains(LockBase target) => IndexOf(target) >= 0;

    public void Add(LockBase taken, SourceSite site)
    {
        // An interrupt handler takes its locks on this same list.
        using InterruptMask mask = Interrupts.Mask();
        if (_count == Capacity)
            Panic.Now($"A thread holds more than {Capacity} locks at {site}.");
        _entries[_count++] = (taken, site);
    }

    public void Remove(LockBase released)
    {
        using InterruptMask mask = Interrupts.Mask();
        int index = IndexOf(released);
        if (index < 0)
            Panic.Now($"A thread released {released} twice, or without holding it.");
        for (_count--; index < _count; index++)
            _entries[index] = _entries[index + 1];
        _entries[_count] = default;
    }

    private int IndexOf(LockBase target)
    {
        int index = _count - 1;
        while (index >= 0 && _entries[index].Lock != target)
            index--;
        return index;
    }
}
