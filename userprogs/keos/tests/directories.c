/* create, mkdir, unlink, chdir, readdir, stat, and the rules for paths. */
#include "check.h"

#define LONGEST_NAME 251

static uint64_t inode_of(const char *path)
{
    struct stat status;
    CHECK_EQ(stat(path, &status), 0);
    return status.inode;
}

CASE(create_and_mkdir_refuse_what_exists)
{
    CHECK_EQ(create("file"), 0);
    CHECK_EQ(mkdir("directory/"), 0);
    CHECK_EQ(create("file"), -EEXIST);
    CHECK_EQ(create("directory"), -EEXIST);
    CHECK_EQ(mkdir("file"), -EEXIST);
    CHECK_EQ(mkdir("directory"), -EEXIST);
}

CASE(unlink_removes_files_and_empty_directories)
{
    char byte;
    CHECK_EQ(mkdir("directory"), 0);
    int fd = make_file("directory/file", "a", O_RDONLY);
    CHECK_EQ(unlink("directory"), -ENOTEMPTY);
    CHECK_EQ(unlink("directory/file"), 0);
    CHECK_EQ(unlink("directory/file"), -ENOENT);
    CHECK_EQ(unlink("directory"), 0);
    CHECK_EQ(open("directory", O_RDONLY), -ENOENT);
    CHECK_EQ(read(fd, &byte, 1), 1);
    CHECK_EQ(unlink("."), -EBUSY);
    CHECK_EQ(unlink(".."), -EBUSY);
}

CASE(a_program_starts_in_the_root_and_can_move)
{
    CHECK_EQ(inode_of("."), 1);
    CHECK_EQ(inode_of("/.."), 1);
    CHECK_EQ(mkdir("a"), 0);
    CHECK_EQ(chdir("a"), 0);
    CHECK_EQ(create("file"), 0);
    CHECK_EQ(inode_of("file"), inode_of("//a///file"));
    CHECK_EQ(inode_of(".."), 1);
    CHECK_EQ(chdir("file"), -ENOTDIR);
    CHECK_EQ(chdir("missing"), -ENOENT);
}

CASE(path_errors)
{
    int (*const changes[])(const char *) = {create, mkdir, unlink};
    CHECK_EQ(create("file"), 0);
    CHECK_EQ(open("file/x", O_RDONLY), -ENOTDIR);
    CHECK_EQ(open("missing/x", O_RDONLY), -ENOENT);
    CHECK_EQ(open("\xff\xfe", O_RDONLY), -EINVAL);
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++) {
        CHECK_EQ(changes[i](""), -EINVAL);
        CHECK_EQ(changes[i]("/"), -EINVAL);
        CHECK_EQ(changes[i]("\xff"), -EINVAL);
        CHECK_EQ(changes[i]("missing/x"), -ENOENT);
        CHECK_EQ(changes[i]("file/x"), -ENOENT);
        CHECK_EQ(changes[i]("file/x/y"), -ENOTDIR);
    }
}

CASE(a_new_name_has_at_most_251_bytes)
{
    char name[LONGEST_NAME + 2] = "";
    memset(name, 'n', LONGEST_NAME);
    CHECK_EQ(create(name), 0);
    name[LONGEST_NAME] = 'n';
    CHECK_EQ(create(name), -ENAMETOOLONG);
    CHECK_EQ(mkdir(name), -ENAMETOOLONG);
}

CASE(stat_fills_32_bytes)
{
    struct stat status[2];
    memset(status, 0xff, sizeof status);
    make_file("file", "hello", O_RDONLY);
    CHECK_EQ(stat("file", status), 0);
    CHECK(status->inode > 1);
    CHECK_EQ(status->type, TYPE_FILE);
    CHECK_EQ(status->size, 5);
    CHECK_EQ(status->zero, 0);
    CHECK_EQ(status[1].inode, -1);
    CHECK_EQ(stat("/", status), 0);
    CHECK_EQ(status->type, TYPE_DIRECTORY);
    CHECK_EQ(status->size, 4096);
    CHECK_EQ(stat("missing", status), -ENOENT);
}

CASE(readdir_resumes_and_keeps_the_order_of_creation)
{
    static const char *const names[] = {".", "..", "zebra", "apple", "mango"};
    struct dirent entries[8];
    CHECK_EQ(mkdir("d"), 0);
    CHECK_EQ(chdir("d"), 0);
    for (int i = 2; i < 5; i++)
        CHECK_EQ(create(names[i]), 0);

    int fd = open(".", O_RDONLY);
    CHECK_EQ(readdir(fd, entries, 0), 0);
    CHECK_EQ(readdir(fd, entries, 3), 3);
    CHECK_EQ(readdir(fd, entries + 3, 5), 2);
    CHECK_EQ(readdir(fd, entries, 5), 0);
    for (int i = 0; i < 5; i++) {
        CHECK_EQ(strcmp(entries[i].name, names[i]), 0);
        CHECK_EQ(entries[i].inode, inode_of(names[i]));
    }
    CHECK_EQ(readdir(open("apple", O_RDONLY), entries, 1), -ENOTDIR);
}
