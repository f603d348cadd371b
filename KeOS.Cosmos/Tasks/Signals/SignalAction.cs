namespace KeOS.Cosmos.Tasks;

/// <summary>The <c>struct sigaction</c> of the system call, which differs from the C library's.</summary>
internal readonly record struct SignalAction(ulong Handler, SignalActionFlags Flags, ulong Restorer, SignalSet Mask)
{
    private const ulong DefaultHandler = 0;
    private const ulong IgnoreHandler = 1;

    public static SignalAction Ignore => new() { Handler = IgnoreHandler };

    public bool IsDefault => Handler == DefaultHandler;

    public bool IsIgnore => Handler == IgnoreHandler;

    public bool Has(SignalActionFlags flag) => (Flags & flag) != 0;

    public SignalAction WithDefaultHandler() => this with { Handler = DefaultHandler };

    /// <summary>Whether delivering the signal would do nothing.</summary>
    public bool Discards(Signal signal) => IsIgnore || (IsDefault && SignalSet.Harmless.Contains(signal));

    public bool Terminates(Signal signal) => IsDefault && !(SignalSet.Harmless | SignalSet.Stopping).Contains(signal);
}
