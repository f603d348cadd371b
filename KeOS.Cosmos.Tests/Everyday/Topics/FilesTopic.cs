using System.IO.MemoryMappedFiles;
using Microsoft.Win32.SafeHandles;

namespace KeOS.Cosmos.Tests.Everyday;

internal static class FilesTopic
{
    public static void Run()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        string path = Path.Combine(folder.FullName, "file");
        Attributes(path);
        Positions(path);
        Views(path);
        folder.Delete(recursive: true);

        Show(DriveInfo.GetDrives().Any(drive => drive.Name == "/proc"));
        Show((new DriveInfo("/proc").DriveFormat, new DriveInfo("/proc").DriveType));
        var drive = new DriveInfo(Path.GetTempPath());
        Show(drive.TotalSize >= drive.TotalFreeSpace && drive.TotalFreeSpace >= drive.AvailableFreeSpace);
        Show(drive.AvailableFreeSpace > 1 << 20);
        ShowFailure(() => new DriveInfo("/no/such").TotalSize);
    }

    private static void Attributes(string path)
    {
        File.WriteAllTextAsync(path, "0123456789").Wait();
        File.CreateSymbolicLink($"{path}.link", "file");
        Show(File.ResolveLinkTarget($"{path}.link", returnFinalTarget: true)!.Name);
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupExecute);
            Show(File.GetUnixFileMode(path));
        }

        File.SetLastWriteTimeUtc(path, DateTime.UnixEpoch.AddTicks(12_345_678_901));
        File.Copy(path, $"{path}.copy");
        File.Replace($"{path}.copy", path, $"{path}.old");
        Show(File.GetLastWriteTimeUtc(path).Ticks);
        Show(Directory.GetFiles(Path.GetDirectoryName(path)!).Select(Path.GetFileName).Order());
        using (File.Open(path, FileMode.Open, FileAccess.Read, FileShare.None))
            ShowFailure(() => File.OpenRead(path));
    }

    private static void Positions(string path)
    {
        using SafeFileHandle file = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite);
        RandomAccess.Write(file, ["ab"u8.ToArray(), "cd"u8.ToArray()], fileOffset: 12);
        byte[] bytes = new byte[8];
        Show(RandomAccess.ReadAsync(file, bytes, fileOffset: 9).AsTask().Result);
        Show(bytes);
    }

    private static void Views(string path)
    {
        using (var mapped = MemoryMappedFile.CreateFromFile(path, FileMode.Open, null, capacity: 20_000))
        {
            using MemoryMappedViewAccessor whole = mapped.CreateViewAccessor();
            using MemoryMappedViewAccessor part = mapped.CreateViewAccessor(8190, 100);
            using MemoryMappedViewAccessor own = mapped.CreateViewAccessor(0, 10, MemoryMappedFileAccess.CopyOnWrite);
            part.Write(0, 0x11223344);
            own.Write(0, (byte)'x');
            Show((whole.ReadInt32(8190), whole.ReadByte(0), own.ReadByte(0), own.ReadByte(1), whole.ReadByte(19_999)));
            whole.Flush();
        }

        Show(File.ReadAllBytes(path)[8188..8196]);
        using var memory = MemoryMappedFile.CreateNew(null, 100_000);
        using (MemoryMappedViewStream stream = memory.CreateViewStream(99_000, 10))
            stream.Write("kept"u8);
        using MemoryMappedViewAccessor again = memory.CreateViewAccessor(0, 0, MemoryMappedFileAccess.Read);
        Show((char)again.ReadByte(99_001));
        ShowFailure(() => memory.CreateViewAccessor(0, 200_000));
        ShowFailure(() => MemoryMappedFile.CreateNew("named", 1));
    }
}
