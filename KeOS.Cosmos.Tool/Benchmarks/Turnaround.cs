using System.Diagnostics;
using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Benchmarks;

/// <summary>How long a user waits for the prompt.</summary>
internal static class Turnaround
{
    public static void MeasureBoot(BenchSettings settings)
    {
        double BootOnce()
        {
            long started = Stopwatch.GetTimestamp();
            using var machine = VirtualMachine.Boot(settings.Shape);
            return Stopwatch.GetElapsedTime(started).TotalSeconds;
        }

        Spread seconds = Spread.Of(Enumerable.Range(0, settings.Rounds).Select(_ => BootOnce()));
        Console.WriteLine($"From starting QEMU to the prompt: {seconds} s");
    }

    /// <summary>Edits the lowest layer, on which all the others depend, in a copy of the checkout.</summary>
    public static void MeasureEdit(BenchSettings settings)
    {
        DirectoryInfo copy = Directory.CreateTempSubdirectory("keos edit-");
        try
        {
            Workspace.CopySources(Workspace.Root, copy.FullName);
            var run = new HostCommand(Path.Combine(copy.FullName, "keos"), "run", "--no-kvm", "--exec", "echo");
            using (new Progress("Building a copy of the checkout"))
                run.Run();

            double EditOnce(int round)
            {
                string file = Path.Combine(copy.FullName, "KeOS.Cosmos", "Core", "Diagnostics", "Log.cs");
                File.AppendAllText(file, $"internal static class Edit{round};\n");
                long started = Stopwatch.GetTimestamp();
                run.Run();
                return Stopwatch.GetElapsedTime(started).TotalSeconds;
            }

            Spread seconds = Spread.Of(Enumerable.Range(0, settings.Rounds).Select(EditOnce));
            Console.WriteLine($"From editing a line of Core to the end of 'keos run --exec echo': {seconds} s");
        }
        finally
        {
            copy.Delete(recursive: true);
        }
    }
}
