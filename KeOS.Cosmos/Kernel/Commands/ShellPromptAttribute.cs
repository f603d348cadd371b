namespace KeOS.Cosmos.Shell;

/// <summary>
/// Marks the method that <see cref="Kernel.RunShell"/> calls again and again. It shows a prompt, and runs one command.
/// A later one takes the place of an earlier one.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class ShellPromptAttribute : KernelExtensionAttribute
{
    /// <summary>Null in a kernel without a shell.</summary>
    internal static Action? PromptOnce { get; private set; }

    /// <summary>Called by the code that the build generates.</summary>
    public void Register(Action promptOnce) => PromptOnce = promptOnce;
}
