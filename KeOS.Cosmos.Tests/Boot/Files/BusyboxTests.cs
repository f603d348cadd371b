using System.Text.RegularExpressions;

namespace KeOS.Cosmos.Tests.Boot.Files;

/// <summary>
/// Debian's busybox, unmodified, as it comes on the ISO. Each test makes several checks in its one boot.
/// </summary>
public sealed class BusyboxTests
{
    private const string Prompt = "ash> ";
    private const string ControlC = "\x03";
    private const string ControlZ = "\x1a";

    [Fact]
    public void TheInteractiveShellControlsJobs()
    {
        using VirtualMachine machine = Stock.Boot();
        StartShell(machine);
        Assert.Contains("\nC,B,A,", Ask(machine, "printf 'a\\nb\\nc\\n' | tr a-z A-Z | sort -r | tr '\\n' ,"));
        Assert.Contains("\n/dev/console", Ask(machine, "tty"));

        // A background job that reads is stopped, and reads once it is in the foreground.
        Ask(machine, "tr a-z A-Z & until grep -q ') T' /proc/$!/stat; do :; done");
        Assert.Contains("Stopped (tty input)", Ask(machine, "jobs"));
        machine.Serial.Send("fg\rshout\r");
        machine.Serial.Expect("SHOUT");

        Assert.Contains("Stopped", Press(machine, ControlZ));
        machine.Serial.Send("fg\ragain\r");
        machine.Serial.Expect("AGAIN");
        Press(machine, ControlC);
        Assert.Contains("\n130", Ask(machine, "echo $?"));

        Ask(machine, "sleep 1000 & until grep -q 'sleep) S' /proc/$!/stat; do :; done");
        Assert.Matches(@"Running +sleep 1000", Ask(machine, "jobs"));
        Assert.Contains("status 143", Ask(machine, "kill %%; wait $!; echo status $?"));

        // A program that never stops writing still hears Ctrl-C.
        machine.Serial.Send("yes\r");
        machine.Serial.Expect("y\ny\n");
        Press(machine, ControlC);

        // Everything is sent at once, while the shell still has the terminal in its own mode.
        string[] lines = [.. Enumerable.Range(0, 300).Select(line => $"pasted line number {line}")];
        machine.Serial.Send($"cat >/tmp/pasted\r\n{string.Join("\r\n", lines)}\r\n\x04");
        machine.Serial.Expect(Prompt);
        machine.Serial.Send("exit\r");
        machine.Serial.Expect(VirtualMachine.Prompt);
        Assert.Equal(string.Join('\n', lines), machine.Check("cat /tmp/pasted").TrimEnd());
    }

    [Fact]
    public void TheToolsWorkOnADiskThatLinuxThenAccepts()
    {
        using var scratch = new Scratch();
        byte[] noise = new byte[200_000];
        new Random(1).NextBytes(noise);
        scratch.Write("tree/source/deep/noise", noise);
        scratch.Write("tree/source/fruit", "pear 3\napple 10\nfig 2\n");
        string disk = scratch.Disk("tree");
        using VirtualMachine machine = Stock.Boot(disk);
        machine.Check("cd /data");

        Assert.Equal("15\n", machine.Check("awk '{ sum += $2 } END { print sum }' source/fruit"));
        Assert.Equal("fig 2\npear 3\napple 10\n", machine.Check("sort -n -k 2 source/fruit"));
        Script(
            machine,
            "ln -s fruit source/link; tar -cf - source | gzip >all.tgz");
        Script(machine, "mkdir copy; gzip -dc all.tgz | tar -xf - -C copy");
        Assert.Equal(
            "copy/source/deep/noise\ncopy/source/fruit\ncopy/source/link\n",
            Script(machine, "find copy -type f -o -type l | sort"));
        Assert.Contains(
            "2+0 records out", Script(machine, "dd if=source/deep/noise of=part bs=1000 skip=3 count=2 conv=fsync"));

        machine.Serial.Send("vi source/fruit\r");
        machine.Serial.Expect("1/3");
        machine.Serial.Send("jddoplum 7\e");
        machine.Serial.Expect("- source/fruit [Modified] 3/3");
        machine.Serial.Send(":wq\r");
        machine.Serial.Expect(VirtualMachine.Prompt);

        machine.PowerOff();
        E2fsprogs.AssertClean(disk);
        Assert.Equal(noise, E2fsprogs.ReadFile(disk, "/copy/source/deep/noise"));
        Assert.Equal(noise[3000..5000], E2fsprogs.ReadFile(disk, "/part"));
        Assert.Equal("pear 3\nfig 2\nplum 7\n"u8, E2fsprogs.ReadFile(disk, "/source/fruit"));
    }

    [Fact]
    public void TheSystemToolsSeeTheMachine()
    {
        using var scratch = new Scratch();
        using VirtualMachine machine = Stock.Boot(scratch.Disk());
        Assert.Matches(
            @"S +sleep 77\n",
            Script(machine, "sleep 77 & until grep -q 'sleep) S' /proc/$!/stat; do :; done; ps -o stat,args; kill $!"));
        Assert.Matches(@"(?s)Mem: \d+K used.*CPU: .*Load average: .* R .*top -b", machine.Check("top -b -n 1"));
        Assert.Matches(@"Mem: +[1-9]\d+ +[1-9]", Script(machine, "free"));
        Assert.Matches(@"/dev/hd\w on /data type ext3 \(rw", Script(machine, "mount"));
        Assert.Matches(@"/dev/hd\w +[1-9]\d+ +\d+ +[1-9]\d+ +\d+% /data", Script(machine, "df"));

        machine.Serial.Send("top\r");
        machine.Serial.Expect("COMMAND");
        machine.Serial.Send("q");
        machine.Serial.Expect(VirtualMachine.Prompt);

        // A program that outlives its job must not take the shell's input.
        Script(machine, "mkfifo /tmp/go /tmp/out; exec 3<&0; trap '' HUP; (cat /tmp/go; cat <&3) >/tmp/out 2>&1 &");
        Assert.Contains("Input/output error", Script(machine, "cat /tmp/out & : >/tmp/go; wait"));
        Assert.Equal("a\nb\n", Script(machine, "echo a >/dev/stderr; echo b >/dev/stdout | cat"));

        // A new root hides the rest of the tree, even from "..".
        Script(machine, "mkdir /tmp/jail; mount -t tmpfs none /tmp/jail; cp /bin/busybox /tmp/jail/ls");
        Assert.Equal("ls\n", Script(machine, "chroot /tmp/jail /ls /.. | cat"));
        Assert.Equal("", Script(machine, "umount /tmp/jail; ls /tmp/jail"));
    }

    private static string Script(VirtualMachine machine, string script) =>
        machine.Check($"sh -ec \"{script.Replace("$", "\\$")}\"");

    private static void StartShell(VirtualMachine machine)
    {
        machine.Serial.Send("sh\r");
        machine.Serial.Expect("# ");

        // The quotes keep the echo of this line from looking like the prompt.
        Ask(machine, $"PS1={Prompt[0]}'{Prompt[1..]}'");
    }

    private static string Ask(VirtualMachine machine, string line) => Press(machine, $"{line}\r");

    private static string Press(VirtualMachine machine, string keys)
    {
        machine.Serial.Send(keys);
        return machine.Serial.Expect(new Regex(Prompt), out _);
    }
}
