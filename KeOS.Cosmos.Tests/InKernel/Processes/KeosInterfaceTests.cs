using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.InKernel.Processes;

/// <summary>Runs the programs of userprogs/keos/tests, which check each rule of the KeOS interface.</summary>
internal sealed class KeosInterfaceTests : IDisposable
{
    private const string Program = "/tests/keos";

    private readonly Sandbox _sandbox = new();

    /// <summary>Each subject with the lazy pager, and those about memory with the eager one too.</summary>
    public static IEnumerable<string> Subjects =>
    [
        "entry", "files", "console", "directories", "pipes", "mappings", "lazy", "fork", "threads",
        "mappings eager", "fork eager",
    ];

    public void Dispose() => _sandbox.Dispose();

    [KernelTest(Cases = nameof(Subjects))]
    public void Cases(string subject)
    {
        string[] words = [.. subject.Split(' '), "lazy"];
        string[][] cases = [.. List().Where(line => line[0].StartsWith(words[0] + '.', StringComparison.Ordinal))];
        Assert.True(cases.Length > 0);

        string failures = "";
        foreach (string[] line in cases)
        {
            (int status, string output) =
                _sandbox.Run([Program, line[0]], options => options.Pager = words[1], hasOwnRoot: true);
            if ($"{status}" != line[1])
                failures += $"\n{line[0]} ended with {status}, not {line[1]}. {output.TrimEnd()}";
        }

        if (failures != "")
            Assert.Fail(failures);
    }

    [KernelTest]
    public void NoSubjectIsLeftOut() =>
        Assert.Equal("", string.Join(' ', List().Select(line => line[0].Split('.')[0]).Except(Subjects)));

    [KernelTest]
    public void AProgramStartsWithThePromisedRegistersAndStack()
    {
        UserRegisters seen = default;
        byte[] stack = new byte[0x48];
        var tracer = new TestTracer(thread =>
        {
            seen = thread.Context.Registers;
            UserMemory.Read(new Va(seen.Rsp), stack).Expect();
        });

        // syscall, with every register as it was: rax is zero, which is exit.
        byte[] program = TinyElf.Of([0x0F, 0x05]);
        TestProgram started =
            Assert.Ok(_sandbox.Start(program, ["program", "ab", "cde", "fgh"], options => options.Tracer = tracer));
        Assert.Equal(4, started.Wait().Status);

        const ulong After = TinyElf.Base + TinyElf.CodeOffset + 2;
        var expected = new UserRegisters
        {
            Rdi = 4,
            Rsi = 0x4747ffc0,
            Rsp = 0x4747ffb8,
            Rflags = Rflags.FromBitsUnchecked(0x202),
            Rip = After,
            Rcx = After,
            R11 = 0x202,
        };
        Assert.SequenceEqual(BytesOf(expected), BytesOf(seen));
        byte[] pointers =
            [.. ((ulong[])[0, 0x4747ffed, 0x4747fff5, 0x4747fff8, 0x4747fffc, 0]).SelectMany(BitConverter.GetBytes)];
        Assert.SequenceEqual<byte>([.. pointers, 0, 0, 0, 0, 0, .. "program\0ab\0cde\0fgh\0"u8], stack);

        static byte[] BytesOf(UserRegisters registers) =>
            System.Runtime.InteropServices.MemoryMarshal.AsBytes([registers]).ToArray();
    }

    [KernelTest]
    public void ArgumentsMustFitOnTheStack() =>
        Assert.Fails(KernelError.ArgumentListTooLong, _sandbox.Start([Program, new string('a', 64 << 10)]));

    [KernelTest]
    public void OutputArrivesByteForByte() =>
        Assert.Equal((0, "Hello from ring 3, wörld!\n"), _sandbox.Run(["/bin/hello", "wörld"]));

    private IEnumerable<string[]> List() =>
        _sandbox.Run([Program]).Output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split(' '));
}
