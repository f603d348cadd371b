namespace KeOS.Cosmos.Tasks;

/// <summary>The names by which people know signals.</summary>
public static class SignalNames
{
    private static readonly string[] s_names =
        ("0 HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN " +
        "TTOU URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS").Split(' ');

    /// <summary>Whether it is a signal, which zero is not.</summary>
    internal static bool IsValid(this Signal signal) => signal is > Signal.None and <= Signal.Last;

    /// <summary>Such as SIGKILL; the bare number for a signal without a name.</summary>
    public static string Name(this Signal signal) =>
        signal is > Signal.None and < Signal.FirstRealTime ? "SIG" + s_names[(int)signal] : $"{(int)signal}";

    /// <summary>Accepts 9, KILL and SIGKILL.</summary>
    public static bool TryParse(string text, out Signal signal)
    {
        string name = text.ToUpperInvariant();
        signal = (Signal)(int.TryParse(text, out int number)
            ? number
            : Array.IndexOf(s_names, name.StartsWith("SIG", StringComparison.Ordinal) ? name[3..] : name));
        return signal == Signal.None || signal.IsValid();
    }
}
