namespace KeOS.Cosmos.Tasks;

/// <summary>
/// What a process does on each signal. The table is 2 KiB and most children never change it, so it is copied on the
/// first change after a fork. Guarded by <see cref="Process.Lock"/>.
/// </summary>
internal sealed class SignalActions
{
    private SignalAction[]? _table;
    private bool _ownsTable;

    public SignalSet Ignored { get; private set; }

    public SignalSet Handled { get; private set; }

    public SignalAction this[Signal signal]
    {
        get => _table is null ? default : _table[(int)signal - 1];
        set
        {
            if (!_ownsTable)
                _table = _table is null ? new SignalAction[(int)Signal.Last] : [.. _table];
            _ownsTable = true;
            _table![(int)signal - 1] = value;

            var one = SignalSet.Of(signal);
            Ignored = value.IsIgnore ? Ignored | one : Ignored - one;
            Handled = value.IsIgnore || value.IsDefault ? Handled - one : Handled | one;
        }
    }

    public SignalActions Copy()
    {
        _ownsTable = false;
        return new SignalActions { _table = _table, Ignored = Ignored, Handled = Handled };
    }

    /// <summary>What a new program starts with: the handlers are gone, and what was ignored still is.</summary>
    public SignalActions WithoutHandlers()
    {
        var fresh = new SignalActions();
        for (SignalSet left = Ignored; !left.IsEmpty; left -= SignalSet.Of(left.First))
            fresh[left.First] = SignalAction.Ignore;
        return fresh;
    }
}
