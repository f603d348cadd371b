using System.Runtime;
using System.Runtime.CompilerServices;
using KeOS.Cosmos.Tasks;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>From the first line of C# to the kernel's <c>Main</c>.</summary>
internal static unsafe class Startup
{
    private const int ClasslibFunctionCount = 8;

    /// <summary>Starts the runtime's own threads. Needs the scheduler, and all CPUs running.</summary>
    public static void StartServices()
    {
        Pacer.Start();
        Finalization.Start();
        ThreadPlugs.RecountCpus();
    }

    /// <summary>
    /// Runs once the class library can run static constructors, and before all that may take a lock.
    /// </summary>
    internal static void BecomeThread()
    {
        Platform.StartBootCpu(Scheduler.CreateBootThread(), new KernelRuntime());
        Blocks.KeepEarlyBlocks();
        Instructions.EnableInterrupts();
    }

    [RuntimeExport("keos_start")]
    private static void Start(ulong bootInformation) =>
        Platform.StartPaging(new Pa(bootInformation), &StartClassLibrary);

    private static void StartClassLibrary()
    {
        // This allocates every static field that holds a reference. Until it returns, none may be touched.
        KernelImage* image = KernelImage.Layout;
        InitializeModules(image->Start, image->ManagedModules, 1, image->ClasslibFunctions, ClasslibFunctionCount);
        fixed (byte* name = "keos"u8)
        {
            byte* argument = name;
            ManagedMain(1, &argument);
        }

        Panic.Now("Main returned without starting a kernel.");
    }

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "InitializeModules")]
    private static extern void InitializeModules(
        ulong module, ulong headers, int count, ulong functions, int functionCount);

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "__managed__Main")]
    private static extern int ManagedMain(int argumentCount, byte** arguments);
}
