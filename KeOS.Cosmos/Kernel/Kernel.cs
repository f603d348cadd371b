using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos;

/// <summary>
/// The base of every kernel. Derive from it, and call <see cref="Start"/> from <c>Main</c>. By the time of
/// <see cref="BeforeRun"/> all CPUs, the console and the disks are working.
/// </summary>
public abstract class Kernel
{
    private volatile bool _isStopping;

    /// <summary>Boots the machine, runs the kernel, and switches the machine off. It does not return.</summary>
    public void Start()
    {
        BootSequence.Run();
        BeforeRun();
        BootSequence.ChoosePolicies();
        while (!_isStopping)
            Run();
        AfterRun();
        Environment.Exit(Environment.ExitCode);
    }

    /// <summary>Makes the present call of <see cref="Run"/> the last.</summary>
    public void Stop() => _isStopping = true;

    /// <summary>Shows the <c>keos&gt;</c> prompt, and serves commands until one switches the machine off.</summary>
    protected static void RunShell()
    {
        Action promptOnce = ShellPromptAttribute.PromptOnce
            ?? throw new KernelBugException("This kernel was built without the Shell module.");
        while (true)
            promptOnce();
    }

    /// <summary>
    /// Runs once. The place to register pagers and schedulers: boot options choose among them afterwards.
    /// </summary>
    protected virtual void BeforeRun()
    {
    }

    /// <summary>Runs again and again, until <see cref="Stop"/> is called.</summary>
    protected abstract void Run();

    /// <summary>Runs once, before the disks are unmounted and the machine is switched off.</summary>
    protected virtual void AfterRun()
    {
    }
}
