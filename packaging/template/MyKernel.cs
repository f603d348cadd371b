using KeOS.Cosmos;
using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Testing;

namespace NewKernel;

internal sealed class MyKernel : Kernel
{
    [ShellCommand("greet", "NAME", "Greets somebody")]
    public static int Greet(CommandContext context)
    {
        context.WriteLine(Greeting(context.Operands[0]));
        return 0;
    }

    [KernelTest]
    public static void AGreetingHasTheName() => Assert.Equal("Hello, Ada!", Greeting("Ada"));

    protected override void BeforeRun()
    {
        Console.WriteLine("NewKernel has booted. Try 'greet Ada' and 'test MyKernel'.");
    }

    protected override void Run() => KernelShell.PromptOnce();

    private static string Greeting(string name) => $"Hello, {name}!";

    private static void Main() => new MyKernel().Start();
}
