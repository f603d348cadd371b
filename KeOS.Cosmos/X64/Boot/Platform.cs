using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.X64;

/// <summary>Brings the machine up, in three steps, between which the runtime and the drivers do their part.</summary>
internal static unsafe class Platform
{
    private const ushort FirstPicData = 0x21;
    private const ushort SecondPicData = 0xA1;

    /// <summary>
    /// Before there is a heap: the kernel's page tables, and the first real stack, on which it goes on.
    /// </summary>
    public static void StartPaging(Pa bootInformation, delegate*<void> continuation)
    {
        Multiboot.Initialize(bootInformation);
        BootScreen.Open(Multiboot.Information.VideoMode);
        Instructions.WritePort8(FirstPicData, 0xFF);
        Instructions.WritePort8(SecondPicData, 0xFF);
        DescriptorTables.BuildInterruptTable();
        if (!CpuFeatures.HasNoExecute)
            PanicReport.Refuse("This CPU has no NX bit. Switch on NX (or XD) in the machine's settings.");
        KernelSpace.Build();
        BootScreen.Remap();
        Instructions.RunOnStack(ThreadStacks.CreateFirst(), continuation);
    }

    /// <summary>
    /// Once the class library works: turns the running code into a thread, and starts the frame allocator.
    /// </summary>
    public static void StartBootCpu(ThreadBase bootThread, IRuntime runtime)
    {
        Machine.Start(new X64Processor(), new X64Mmu(), runtime, new X64Threads(), new X64Bus());

        Cpu cpu = Cpu.CreateFirst();
        StackHeader* header = StackHeader.Current;
        header->Cpu = cpu;
        header->Thread = bootThread;
        bootThread.StackHeader = (nuint)header;

        Frames.Initialize(Multiboot.FindFreeMemory().AllocatableRanges());
        KernelSpace.UseFrameAllocator();
        ThreadStacks.Start();
        CpuFeatures.Detect();
        cpu.CreateTables();
        cpu.Load();
    }

    /// <summary>Once the firmware's tables are read: the interrupt controllers and the clock.</summary>
    public static void StartInterrupts(InterruptTopology topology, IEnumerable<ReferenceTimer> references)
    {
        LocalApic.ChooseMode(topology.LocalApic);
        LocalApic.Enable();
        Cpu.Current.ApicId = LocalApic.Id;
        IoApics.Start(topology);
        Calibration.Run(references);
    }
}
