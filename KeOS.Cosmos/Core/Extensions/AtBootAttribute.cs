namespace KeOS.Cosmos.Core;

/// <summary>
/// Runs a method once during the boot: after /dev and /proc are mounted, and before the console opens and the drivers
/// are probed. It is how a module starts. If it throws, the console shows the exception and the boot goes on.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class AtBootAttribute : KernelExtensionAttribute
{
    /// <summary>Called by the code that the build generates.</summary>
    public void Register(Action step) => BootSteps.Add(step, origin: step);
}
