using System.Runtime;

namespace KeOS.Cosmos.Runtime;

/// <summary>Where <c>Debug</c> and <c>Trace</c> write.</summary>
internal static unsafe class DiagnosticPlugs
{
    /// <summary>The format is always <c>%s</c>.</summary>
    [RuntimeExport("SystemNative_SysLog")]
    private static void Write(int priority, sbyte* format, sbyte* text) => Log.Info(new string(text).TrimEnd('\n'));
}
