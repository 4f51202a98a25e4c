/* SPDX-License-Identifier: GPL-2.0 */
/* A stand-in for FreeRTOS's header, with only what concerns its heap. */
#ifndef INC_TASK_H
#define INC_TASK_H

void vTaskSuspendAll(void);
long xTaskResumeAll(void);

#endif
