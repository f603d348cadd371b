using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos.Tests.Everyday;

internal sealed class EverydayKernel : Kernel
{
    [ShellCommand("topic", "NAME", "Runs a topic of ordinary .NET code")]
    public static int RunOne(CommandContext context)
    {
        RunTopic(context.Operands[0]);
        return 0;
    }

    protected override void Run() => KernelShell.PromptOnce();

    private static void Main() => new EverydayKernel().Start();
}
