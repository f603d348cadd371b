namespace KeOS.Cosmos.Core;

/// <summary>Gives source lines small numbers, without allocating or locking, so that any context may ask.</summary>
internal sealed class SiteTable(int capacity)
{
    private const int Empty = 0;
    private const int Claimed = 1;
    private const int Ready = 2;

    private readonly SourceSite[] _sites = new SourceSite[capacity];
    private readonly int[] _states = new int[capacity];

    public int Capacity => capacity;

    public SourceSite this[int number] => _sites[number];

    public int NumberOf(SourceSite site)
    {
        for (int probe = 0; probe < capacity; probe++)
        {
            int slot = ((site.Line * 31) + (site.File?.Length ?? 0) + probe) % capacity;
            if (Volatile.Read(ref _states[slot]) == Empty)
                TryClaim(slot, site);
            while (Volatile.Read(ref _states[slot]) != Ready)
                Machine.Processor.Relax();
            if (_sites[slot].Line == site.Line && _sites[slot].File == site.File)
                return slot;
        }

        Panic.Now("A table of source lines is full.");
        return 0;
    }

    private void TryClaim(int slot, SourceSite site)
    {
        // Others spin while the slot is claimed, so its owner must not be preempted.
        using InterruptMask mask = Interrupts.Mask();
        if (Interlocked.CompareExchange(ref _states[slot], Claimed, Empty) != Empty)
            return;
        _sites[slot] = site;
        Volatile.Write(ref _states[slot], Ready);
    }
}
