using KeOS.Cosmos;
using KeOS.Cosmos.Memory;

namespace PagerTutorial;

internal sealed class TutorialKernel : Kernel
{
    protected override void BeforeRun()
    {
        Pagers.Register("draft", mm => new DraftPager(mm)).Expect();
        Pagers.Register("fixed", mm => new FixedPager(mm)).Expect();
    }

    protected override void Run() => RunShell();

    private static void Main() => new TutorialKernel().Start();
}
