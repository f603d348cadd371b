using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Library;

/// <summary>
/// What the class library would hear from its terminal by signals. <c>Console.CancelKeyPress</c> and
/// <c>PosixSignalRegistration</c> are built on it.
/// </summary>
internal sealed class LibrarySignals : ITerminalListener
{
    private const int LastSignal = 64;

    private readonly bool[] _isHandled = new bool[LastSignal + 1];
    private Action? _forgetCursorAndSize;
    private Func<Signal, bool>? _startHandlers;

    public static LibrarySignals Instance { get; } = new();

    /// <summary>The signals that the library's <c>PosixSignal</c> numbers -1, -2 and so on.</summary>
    private static ReadOnlySpan<Signal> Named =>
    [
        Signal.Hangup, Signal.Interrupt, Signal.Quit, Signal.Terminate, Signal.Child, Signal.Continue,
        Signal.WindowChanged, Signal.TerminalInput, Signal.TerminalOutput, Signal.TerminalStop,
    ];

    public static Signal FromLibrary(int number) =>
        number < 0 && number >= -Named.Length ? Named[-number - 1]
        : number is > 0 and <= LastSignal ? (Signal)number
        : Signal.None;

    public static int ToLibrary(Signal signal) => Named.IndexOf(signal) is >= 0 and int at ? -at - 1 : (int)signal;

    /// <summary>
    /// No handler has cancelled the signal. A process would now end; the kernel does what it does without handlers.
    /// </summary>
    public static void ActByDefault(Signal signal)
    {
        if (signal is Signal.Interrupt or Signal.Quit or Signal.TerminalStop)
            LibraryConsole.Terminal.PassOn(signal);
    }

    public void OnChange(Action forgetCursorAndSize) => _forgetCursorAndSize = forgetCursorAndSize;

    public void OnSignal(Func<Signal, bool> startHandlers) => _startHandlers = startHandlers;

    public Result SetHandled(Signal signal, bool isHandled)
    {
        if (signal is Signal.Kill or Signal.Stop)
            return KernelError.InvalidArgument;
        _isHandled[(int)signal] = isHandled;
        return Result.Ok;
    }

    public void NoteChange()
    {
        if (!LibraryConsole.IsWriting)
            _forgetCursorAndSize?.Invoke();
    }

    public bool Handles(Signal signal) => _isHandled[(int)signal];

    // On a thread of its own, because the terminal is locked now.
    public bool TryTake(Signal signal) => Handles(signal) && KernelThread.Start("signal", () =>
    {
        if (!_startHandlers!(signal))
            ActByDefault(signal);
    }).IsOk;
}
