using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>The values of $? that the shell itself gives, as sh does.</summary>
internal static class ShellStatus
{
    public const int Failed = 1;
    public const int BadUsage = 2;
    public const int CannotExecute = 126;
    public const int NotFound = 127;

    private const int SignalBase = 128;

    public static int EndedBy(Signal signal) => SignalBase + (int)signal;
}
