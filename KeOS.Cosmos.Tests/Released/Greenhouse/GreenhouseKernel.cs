using KeOS.Cosmos;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Tasks;

namespace Greenhouse;

/// <summary>
/// A kernel that logs made-up temperatures, with a pager, a scheduler, commands and a test of its own.
/// </summary>
internal sealed class GreenhouseKernel : Kernel
{
    protected override void BeforeRun()
    {
        Pagers.Register("counting", mm => new CountingPager(mm)).Expect();
        Schedulers.Register("priority", () => new PriorityScheduler()).Expect();
        Console.WriteLine($"The greenhouse is open, on {DateTime.UtcNow:yyyy-MM-dd}. Try 'measure' and 'policies'.");
    }

    protected override void Run() => KernelShell.PromptOnce();

    private static void Main() => new GreenhouseKernel().Start();
}
