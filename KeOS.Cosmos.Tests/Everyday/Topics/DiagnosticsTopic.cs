using System.Diagnostics;
using System.Runtime;

namespace KeOS.Cosmos.Tests.Everyday;

internal static class DiagnosticsTopic
{
    public static void Run()
    {
        Debug.Assert(Opaque(true), "This holds.");
        Debug.WriteLine("This goes to the log.");
        Trace.Listeners.Clear();
        Trace.Listeners.Add(new ConsoleTraceListener());
        Debug.Assert(Opaque(false), "This does not.");
        Trace.WriteLine("Traced.", "topic");

        Show(GCSettings.IsServerGC);
        ShowFailure(() =>
        {
            GC.EndNoGCRegion();
            return null;
        });
    }
}
