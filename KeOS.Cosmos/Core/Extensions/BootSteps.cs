namespace KeOS.Cosmos.Core;

/// <summary>The work that modules have asked to do during the boot.</summary>
internal static class BootSteps
{
    private static readonly List<(Action Step, Delegate Origin)> s_steps = [];

    /// <param name="step">The work.</param>
    /// <param name="origin">The module's own method, to blame for a failure.</param>
    public static void Add(Action step, Delegate origin) => s_steps.Add((step, origin));

    public static void RunAll()
    {
        foreach ((Action step, Delegate origin) in s_steps)
        {
            try
            {
                step();
            }
            catch (Exception mistake)
            {
                Log.Warn($"boot: {Machine.Runtime.Describe(origin)} threw {mistake}");
            }
        }
    }
}
